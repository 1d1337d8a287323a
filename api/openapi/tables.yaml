paths:
  /v1/sequences/{id}/crack-lengths:
    parameters:
      - $ref: '#/components/parameters/Id'
    put:
      operationId: uploadCrackLengths
      tags: [Tables]
      summary: Upload crack lengths measured by other means
      description: >-
        Columns of cycle and crack length, and optionally of maximum and minimum load. It replaces
        the sequence's table, if it has one.
      parameters:
        - $ref: '#/components/parameters/DryRun'
        - $ref: '#/components/parameters/ColumnMapping'
      requestBody:
        required: true
        content:
          text/csv:
            example: "cycle,crack_length_mm\n0,9.0\n43636,11.0\n"
      responses:
        '200':
          description: What was read.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Table'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: getCrackLengths
      tags: [Tables]
      summary: Read the crack-length table
      description: Beside its items, the page has the members of a Table.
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
                  items: {items: {$ref: '#/components/schemas/CrackLength'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteCrackLengths
      tags: [Tables]
      summary: Delete the crack-length table
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/crack-lengths/file:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: downloadCrackLengths
      tags: [Tables]
      summary: Download the crack-length table as uploaded
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {}}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/logs:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: listLogs
      tags: [Tables]
      summary: List acquisition logs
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
                  items: {items: {$ref: '#/components/schemas/Table'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/logs/{name}:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/FileName'
    put:
      operationId: uploadLog
      tags: [Tables]
      summary: Upload an acquisition log
      description: >-
        A column of file names, with any of load, cycle, time, torque and stage position. It may
        come before or after its frames. Sending it again replaces it, so a growing log can be sent
        as often as need be. Where two logs name a frame, the one sent last counts.
      parameters:
        - $ref: '#/components/parameters/DryRun'
        - $ref: '#/components/parameters/ColumnMapping'
      requestBody:
        required: true
        content:
          text/csv:
            example: "File;Load [kN];Cycle\nimg_0007.tif;9,81;2000\n"
      responses:
        '200':
          description: What was read, and how many frames it matches.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Table'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: downloadLog
      tags: [Tables]
      summary: Download a log as uploaded
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {}}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteLog
      tags: [Tables]
      summary: Delete a log, and the values that it gave frames
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/machine-records:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: listMachineRecords
      tags: [Tables]
      summary: List test-machine records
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
                  items: {items: {$ref: '#/components/schemas/Table'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/sequences/{id}/machine-records/{name}:
    parameters:
      - $ref: '#/components/parameters/Id'
      - $ref: '#/components/parameters/FileName'
    put:
      operationId: uploadMachineRecord
      tags: [Tables]
      summary: Upload a test machine's record
      description: >-
        A column of time, with any of load, cycle and torque. A frame takes the values at its own
        time_s plus offset_s: load and torque by linear interpolation, and the cycle last counted.
        It takes none outside the record or in a pause of its logging.
      parameters:
        - name: offset_s
          in: query
          description: The machine's clock less the camera's.
          schema: {type: number, default: 0}
        - $ref: '#/components/parameters/DryRun'
        - $ref: '#/components/parameters/ColumnMapping'
      requestBody:
        required: true
        content:
          text/csv:
            example: "Time,Load\ns,kN\n0.00,0.98\n0.01,1.20\n"
      responses:
        '200':
          description: What was read, and how many frames it matches.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Table'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: downloadMachineRecord
      tags: [Tables]
      summary: Download a machine record as uploaded
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {}}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteMachineRecord
      tags: [Tables]
      summary: Delete a machine record, and the values that it gave frames
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
components:
  parameters:
    FileName:
      name: name
      in: path
      required: true
      description: Up to 255 bytes, without folders.
      schema: {type: string}
    IfMatch:
      name: If-Match
      in: header
      description: An ETag, or a revision in quotes. If it has been edited since, the reply is 412.
      schema: {type: string}
    DryRun:
      name: dry_run
      in: query
      description: Answer as if the file were stored, and store nothing.
      schema: {type: boolean, default: false}
    ColumnMapping:
      name: mapping
      in: query
      style: form
      explode: true
      description: >-
        For a file that leaves something open. `ROLE_column` is a heading, a number from 1, or
        `none`. `ROLE_unit` overrides the file's unit. `ROLE_scale` and `ROLE_offset` give
        value = cell × scale + offset. `decimal_mark` is `.` or `,`. The roles are file, cycle, time,
        load, load_max, load_min, torque, stage_x, stage_y and crack_length, and for fields x, y, u,
        v, sigma, zncc and valid.
      schema: {type: object, additionalProperties: {type: [string, number]}}
      example: {load_column: Dev1/ai1, load_scale: 2000}
  schemas:
    CrackLength:
      type: object
      required: [cycle, crack_length_mm, max_N, min_N]
      properties:
        cycle: {type: number}
        crack_length_mm: {type: number}
        max_N: {type: [number, 'null']}
        min_N: {type: [number, 'null']}
      examples: [{cycle: 43636, crack_length_mm: 11, max_N: null, min_N: null}]
    TableReading:
      type: object
      description: How a table or field was read.
      required: [encoding, separator, decimal_mark, header_line, units_line, rows, columns, warnings]
      properties:
        encoding: {type: [string, 'null']}
        separator: {type: [string, 'null']}
        decimal_mark: {enum: ['.', ',']}
        header_line: {type: [integer, 'null']}
        units_line: {type: [integer, 'null']}
        rows: {type: integer}
        skipped_rows: {type: integer}
        points: {type: integer, description: Of a field.}
        measured_points: {type: integer, description: Of a field.}
        unit: {enum: [mm, px], description: Of a field.}
        columns:
          type: object
          description: By role.
          additionalProperties:
            type: object
            properties:
              number: {type: integer}
              heading: {type: [string, 'null']}
              unit: {type: [string, 'null']}
              scale: {type: [number, 'null'], description: What the cells were multiplied by.}
        warnings: {$ref: '#/components/schemas/Warnings'}
    Table:
      type: object
      required: [sha256, size_bytes, options, reading]
      properties:
        name: {type: string}
        sha256: {type: string}
        size_bytes: {type: integer}
        options: {type: object, description: The column mapping that it was read with.}
        offset_s: {type: [number, 'null']}
        reading: {$ref: '#/components/schemas/TableReading'}
        rows:
          type: array
          items: {type: object}
          description: Values in N, mm and s. The reply to an upload has the first 20.
        matched_frames: {type: integer}
        unmatched_frames: {type: integer}
        dry_run: {type: boolean}
        warnings: {$ref: '#/components/schemas/Warnings'}
        created_at: {type: string, format: date-time}
      examples:
        - name: camera.csv
          sha256: 3b4c0e6f1d27a9c8e5f2b7d40a61c93e8f5d2a7b1c4e9f06d3a8b5c2e7f1049d
          size_bytes: 44
          options: {}
          reading:
            {encoding: UTF-8, separator: semicolon, decimal_mark: ',', header_line: 1,
             units_line: null, rows: 1, skipped_rows: 0, warnings: [],
             columns: {file: {number: 1, heading: File, unit: null, scale: 1},
                       load: {number: 2, heading: 'Load [kN]', unit: kN, scale: 1000}}}
          rows: [{file: img_0007.tif, load_N: 9810}]
          matched_frames: 1
          unmatched_frames: 0
          dry_run: false
          warnings: []
