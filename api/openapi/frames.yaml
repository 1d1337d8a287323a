paths:
  /v1/sequences/{id}/frames:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: listFrames
      tags: [Frames]
      summary: List frames in test order
      description: By cycle, then time, then name with numbers compared as numbers.
      parameters:
        - name: cycle
          in: query
          description: Only this cycle's frames.
          schema: {type: integer}
        - name: name
          in: query
          description: Only the frame, or the pages of the file, with this name.
          schema: {type: string}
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
                  items: {items: {$ref: '#/components/schemas/Frame'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/frames/{name}:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/FileName'
    put:
      operationId: uploadFrame
      tags: [Frames]
      summary: Upload an image or a displacement field
      description: >-
        The kind of file is told by its content. A 2xx means that it is on disk. The same request
        again changes nothing; other bytes or values under the same name are a 409. Page n of a file
        with several pages, counted from 1, is the frame `name~n`; the reply shows the first. Fields
        take the column mapping that tables do.
      parameters:
        - name: cycle
          in: query
          description: The load cycle that the frame was taken in.
          schema: {type: integer, minimum: 0}
        - name: load_N
          in: query
          description: The load on the specimen.
          schema: {type: number}
        - name: torque_N_m
          in: query
          description: The torque on the specimen.
          schema: {type: number}
        - name: time_s
          in: query
          description: On any clock that the sequence's frames share.
          schema: {type: number}
        - name: stage_x_mm
          in: query
          description: The position of the camera's stage.
          schema: {type: number}
        - name: stage_y_mm
          in: query
          description: The position of the camera's stage.
          schema: {type: number}
        - $ref: '#/components/parameters/ColumnMapping'
      requestBody:
        required: true
        content:
          application/octet-stream: {}
      responses:
        '200':
          description: It was there already.
          content: {application/json: {schema: {$ref: '#/components/schemas/Frame'}}}
        '201':
          description: Stored.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Frame'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: downloadFrame
      tags: [Frames]
      summary: Download the bytes as uploaded
      responses:
        '200':
          description: The whole file, also for one of its pages.
          content: {'*/*': {}}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: correctFrame
      tags: [Frames]
      summary: Correct a frame's values, or exclude it
      description: A correction outranks every other source of a value, and null takes it back.
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/FrameValues'}
            example: {load_N: 9810}
      responses:
        '200':
          description: The frame.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Frame'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteFrame
      tags: [Frames]
      summary: Delete a frame that no analysis used
      description: The name of a file with several pages deletes them all.
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      responses:
        '200':
          description: The frame as it was.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Frame'}
        default: {$ref: '#/components/responses/Problem'}
components:
  schemas:
    FrameValues:
      type: object
      properties:
        cycle: {type: [integer, 'null']}
        load_N: {type: [number, 'null']}
        torque_N_m: {type: [number, 'null']}
        time_s: {type: [number, 'null']}
        stage_x_mm: {type: [number, 'null']}
        stage_y_mm: {type: [number, 'null']}
        excluded: {type: boolean, description: New analyses leave the frame out.}
    Frame:
      allOf: [$ref: '#/components/schemas/FrameValues']
      required: [name, sequence_id, file_name, page, sha256, size_bytes, kind, format, cycle, load_N,
                 time_s, sources, excluded, revision, created_at]
      properties:
        name: {type: string}
        sequence_id: {type: string}
        file_name: {type: string}
        page: {type: integer}
        sha256: {type: string}
        size_bytes: {type: integer}
        kind: {enum: [image, field]}
        format: {type: string}
        width_px: {type: [integer, 'null']}
        height_px: {type: [integer, 'null']}
        sources:
          type: object
          description: Where each value came from. The list is in order of rank.
          additionalProperties: {enum: [correction, upload, log, machine_record, file]}
        revision: {type: integer}
        created_at: {type: string, format: date-time}
        pages: {type: integer, description: 'In the reply to an upload: frames in the file.'}
        reading: {$ref: '#/components/schemas/TableReading'}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - {name: img_0007.tif, sequence_id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64,
           file_name: img_0007.tif, page: 1, size_bytes: 5050624, kind: image, format: tiff,
           sha256: 3b4c0e6f1d27a9c8e5f2b7d40a61c93e8f5d2a7b1c4e9f06d3a8b5c2e7f1049d,
           width_px: 2456, height_px: 2056, cycle: 2000, load_N: 9810, torque_N_m: null,
           time_s: null, stage_x_mm: null, stage_y_mm: null, excluded: false, revision: 1,
           sources: {cycle: upload, load_N: log}, created_at: '2025-03-01T08:30:00.000000Z'}
