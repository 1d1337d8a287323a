paths:
  /v1/specimens/{id}/sequences:
    parameters:
      - $ref: '#/components/parameters/Id'
    post:
      operationId: createSequence
      tags: [Sequences]
      summary: Add a camera view to a specimen
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SequenceInput'}
      responses:
        '201':
          description: The sequence.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Sequence'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: listSequences
      tags: [Sequences]
      summary: List a specimen's sequences
      parameters:
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/After'
        - $ref: '#/components/parameters/Format'
      responses:
        '200':
          description: A page.
          content:
            application/json:
              schema:
                allOf: [$ref: '#/components/schemas/Page']
                properties:
                  items: {items: {$ref: '#/components/schemas/Sequence'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: getSequence
      tags: [Sequences]
      summary: Read a sequence
      responses:
        '200':
          description: The sequence, with its ETag.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Sequence'}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: editSequence
      tags: [Sequences]
      summary: Edit a sequence, or pin the analysis that it reports
      description: A JSON merge patch. Changing the view makes the sequence's analyses stale.
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SequenceInput'}
            example: {loading: {max_N: 9810}}
      responses:
        '200':
          description: The sequence.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Sequence'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteSequence
      tags: [Sequences]
      summary: Delete a sequence with its frames and analyses
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/close:
    parameters:
      - $ref: '#/components/parameters/Id'
    post:
      operationId: closeSequence
      tags: [Sequences]
      summary: Say that no more frames will come
      description: Its live analyses end. Values can still be corrected, and tables uploaded.
      responses:
        '200':
          description: The sequence.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Sequence'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/reopen:
    parameters:
      - $ref: '#/components/parameters/Id'
    post:
      operationId: reopenSequence
      tags: [Sequences]
      summary: Take frames again
      responses:
        '200':
          description: The sequence.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Sequence'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/mask:
    parameters:
      - $ref: '#/components/parameters/Id'
    put:
      operationId: uploadMask
      tags: [Sequences]
      summary: Upload a mask
      description: An image of the anchor frame's size, black where the view is to be left out.
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        '200':
          description: The sequence.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Sequence'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: downloadMask
      tags: [Sequences]
      summary: Download the mask as uploaded
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {}}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteMask
      tags: [Sequences]
      summary: Delete the mask
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
components:
  schemas:
    Polygon:
      type: [array, 'null']
      items: {$ref: '#/components/schemas/Pair'}
      minItems: 3
      maxItems: 256
    OptionalPair: {type: [array, 'null'], items: {type: number}, minItems: 2, maxItems: 2}
    CrackHint:
      description: Origin and tip in pixels, or in an imported field's millimetres, or `auto`.
      oneOf:
        - enum: [auto, null]
        - type: object
          properties:
            origin_px:
              $ref: '#/components/schemas/OptionalPair'
              description: A point on the crack behind the tip, such as the notch root.
            tip_px:
              $ref: '#/components/schemas/OptionalPair'
              description: Rough, at the first cycle.
            origin_mm: {$ref: '#/components/schemas/OptionalPair'}
            tip_mm: {$ref: '#/components/schemas/OptionalPair'}
            origin_length_mm: {type: [number, 'null'], description: The crack's length at the origin.}
    Loading:
      type: [object, 'null']
      properties:
        max_N: {type: [number, 'null']}
        min_N: {type: [number, 'null']}
        frequency_Hz: {type: [number, 'null']}
        max_torque_N_m: {type: [number, 'null']}
        min_torque_N_m: {type: [number, 'null']}
        blocks:
          type: array
          maxItems: 1000
          description: For load shedding and overloads. Each holds until the next.
          items:
            type: object
            required: [from_cycle]
            properties:
              from_cycle: {type: number}
              max_N: {type: [number, 'null']}
              min_N: {type: [number, 'null']}
              overload: {type: boolean}
    View:
      type: object
      properties:
        mm_per_px: {type: [number, 'null'], exclusiveMinimum: 0}
        scale:
          type: [object, 'null']
          description: Two points a known distance apart, in place of mm_per_px.
          properties:
            from_px: {$ref: '#/components/schemas/Pair'}
            to_px: {$ref: '#/components/schemas/Pair'}
            distance_mm: {type: number}
        roi_px: {$ref: '#/components/schemas/Polygon'}
        holes_px: {type: array, maxItems: 16, items: {$ref: '#/components/schemas/Polygon'}}
        crack: {$ref: '#/components/schemas/CrackHint'}
        loading: {$ref: '#/components/schemas/Loading'}
        face: {enum: [front, back], default: front}
        anchor:
          type: [string, 'null']
          description: The frame whose pixels these are; by default the first cycle's reference.
        frames_per_cycle: {type: [integer, 'null'], minimum: 1}
        lens:
          type: [object, 'null']
          description: Radial (k) and tangential (p) distortion.
          properties:
            centre_px: {$ref: '#/components/schemas/Pair'}
            focal_px: {type: number}
            k1: {type: number}
            k2: {type: number}
            k3: {type: number}
            p1: {type: number}
            p2: {type: number}
    SequenceInput:
      allOf: [$ref: '#/components/schemas/View']
      properties:
        name: {type: [string, 'null']}
        metadata: {type: [object, 'null']}
        reported_analysis_id:
          type: [string, 'null']
          description: The analysis whose results count; if null, the newest that is live or done.
      examples:
        - mm_per_px: 0.01
          crack: {origin_px: [350, 505], origin_length_mm: 9.5, tip_px: [575, 501]}
          loading: {max_N: 9810, min_N: 981}
    Sequence:
      allOf: [$ref: '#/components/schemas/SequenceInput']
      required: [id, specimen_id, closed, reported_analysis_id, kind, width_px, height_px,
                 frame_count, revision, warnings]
      properties:
        id: {type: string}
        specimen_id: {type: string}
        closed: {type: boolean}
        kind: {enum: [image, field, null], description: Of its frames.}
        width_px: {type: [integer, 'null']}
        height_px: {type: [integer, 'null']}
        frame_count: {type: integer}
        mask_sha256: {type: [string, 'null']}
        has_crack_lengths: {type: boolean}
        revision: {type: integer}
        created_at: {type: string, format: date-time}
        updated_at: {type: string, format: date-time, description: Uploads count too.}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - {id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64, specimen_id: 5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10,
           closed: false, reported_analysis_id: null, kind: image, width_px: 2456, height_px: 2056,
           frame_count: 240, mm_per_px: 0.01, crack: auto, face: front, revision: 1, warnings: []}
