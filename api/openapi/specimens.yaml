paths:
  /v1/specimens:
    post:
      operationId: createSpecimen
      tags: [Specimens]
      summary: Create a specimen
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SpecimenInput'}
      responses:
        '201':
          description: The specimen.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Specimen'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: listSpecimens
      tags: [Specimens]
      summary: Find specimens
      description: >-
        Filters combine with AND. `metadata.KEY=VALUE` matches a member of `metadata`, as text or
        as a number; dots in KEY reach into nested objects.
      parameters:
        - name: q
          in: query
          description: Text within the name or external_id, in any letter case.
          schema: {type: string}
        - name: external_id
          in: query
          description: An exact match.
          schema: {type: string}
        - name: changed_since
          in: query
          description: Those whose changed_at is this or later.
          schema: {type: string, format: date-time}
        - name: archived
          in: query
          description: Archived specimens are left out unless asked for here or by external_id.
          schema: {enum: ['false', 'true', any], default: 'false'}
        - name: order
          in: query
          description: By time of creation.
          schema: {enum: [oldest, newest], default: oldest}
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
                  items: {items: {$ref: '#/components/schemas/Specimen'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/specimens/{id}:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: getSpecimen
      tags: [Specimens]
      summary: Read a specimen
      responses:
        '200':
          description: The specimen, with its revision as ETag.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Specimen'}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: editSpecimen
      tags: [Specimens]
      summary: Edit or archive a specimen
      description: >-
        A JSON merge patch (RFC 7396): objects merge, and null removes a key. Changing the material
        or geometry makes the specimen's analyses stale.
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SpecimenInput'}
            example: {material: {yield_MPa: 340}, archived: true}
      responses:
        '200':
          description: The specimen.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Specimen'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteSpecimen
      tags: [Specimens]
      summary: Delete a specimen with its sequences, frames and analyses
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/specimens/{id}/archive:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: exportSpecimen
      tags: [Specimens]
      summary: Download a whole specimen
      description: A tar file of every upload and finished analysis, with its provenance.
      responses:
        '200':
          description: The archive.
          content: {application/x-tar: {}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/specimens/import:
    post:
      operationId: importSpecimen
      tags: [Specimens]
      summary: Import a specimen that a kfield exported
      description: All of it is imported, under new ids, or nothing.
      parameters:
        - name: external_id
          in: query
          description: Replaces the archive's, which may be taken in this lab.
          schema: {type: string}
      requestBody:
        required: true
        content:
          application/x-tar: {}
      responses:
        '201':
          description: The new specimen.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Specimen'}
        default: {$ref: '#/components/responses/Problem'}
components:
  schemas:
    Material:
      type: [object, 'null']
      properties:
        E_MPa: {type: [number, 'null'], exclusiveMinimum: 0}
        poisson_ratio: {type: [number, 'null'], minimum: 0, maximum: 0.5}
        yield_MPa: {type: [number, 'null'], exclusiveMinimum: 0}
        state: {enum: [plane_stress, plane_strain], default: plane_stress}
    Geometry:
      type: [object, 'null']
      properties:
        type: {enum: [CT, MT, SEB, SET, ESET, tube, custom]}
        width_mm: {type: [number, 'null'], description: 'The full width, for MT too.'}
        thickness_mm: {type: [number, 'null'], description: 'For a tube, its wall.'}
        height_mm: {type: [number, 'null'], description: The full height.}
        span_mm: {type: [number, 'null'], description: For SEB.}
        ends: {enum: [pinned, clamped], default: pinned, description: For SET.}
        outer_diameter_mm: {type: [number, 'null'], description: For a tube.}
        Y_polynomial:
          type: array
          items: {type: number}
          description: For custom, K = P / (B W) sqrt(pi a) Y(a / W); from the constant term up.
        Y_table:
          type: array
          items: {$ref: '#/components/schemas/Pair'}
          description: For custom, in place of Y_polynomial; rows of a / W and Y.
    Pair: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
    Warnings:
      type: array
      items: {type: string}
      description: Values that were accepted but look like a mistake, such as another unit.
    SpecimenInput:
      type: object
      properties:
        name: {type: string, description: Required on creation. Up to 255 bytes.}
        external_id: {type: [string, 'null'], description: Your own key; unique in the lab.}
        material: {$ref: '#/components/schemas/Material'}
        geometry: {$ref: '#/components/schemas/Geometry'}
        metadata: {type: [object, 'null'], description: Anything; up to 64 kB.}
        archived:
          type: boolean
          description: An archived specimen is left out of lists and takes no uploads.
      examples:
        - name: CT-17
          external_id: LIMS-2291
          material: {E_MPa: 73000, poisson_ratio: 0.33, yield_MPa: 325}
          geometry: {type: CT, width_mm: 50, thickness_mm: 12}
          metadata: {heat: A7}
    Specimen:
      allOf: [$ref: '#/components/schemas/SpecimenInput']
      required: [id, name, external_id, material, geometry, metadata, archived, revision, created_at,
                 updated_at, changed_at, summary, warnings]
      properties:
        id: {type: string}
        revision: {type: integer, description: Rises with each edit; it is the ETag.}
        created_at: {type: string, format: date-time}
        updated_at: {type: string, format: date-time, description: The last edit.}
        changed_at:
          type: string
          format: date-time
          description: The last edit, upload, or start or end of an analysis.
        summary:
          type: object
          required: [state, sequence_count, frame_count, analysis_id, cycle, crack_length_mm, delta_K_I]
          properties:
            state:
              enum: [empty, uploaded, live, queued, running, done, failed, cancelled]
              description: That of an analysis under way, else of the newest.
            sequence_count: {type: integer}
            frame_count: {type: integer}
            analysis_id:
              type: [string, 'null']
              description: The reported analysis with the latest cycle, whose values follow.
            cycle: {type: [number, 'null']}
            crack_length_mm: {type: [number, 'null']}
            delta_K_I: {type: [number, 'null']}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - id: 5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10
          name: CT-17
          external_id: LIMS-2291
          material: {E_MPa: 73000, poisson_ratio: 0.33, yield_MPa: 325, state: plane_stress}
          geometry: null
          metadata: {heat: A7}
          archived: false
          revision: 1
          created_at: '2025-03-01T08:30:00.000000Z'
          updated_at: '2025-03-01T08:30:00.000000Z'
          changed_at: '2025-03-01T08:30:00.000000Z'
          summary: {state: empty, sequence_count: 0, frame_count: 0, analysis_id: null, cycle: null,
                    crack_length_mm: null, delta_K_I: null}
          warnings: []
