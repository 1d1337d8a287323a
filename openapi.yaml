openapi: 3.1.0
info:
  title: kfield
  version: '1'
  description: >-
    Fracture mechanics from a fatigue test's camera images. Units are in the names; stress
    intensities are in MPa√m, and rates are per cycle. A missing value is null, with a code in
    `flags` that says why. Ignore members and flags that you do not know; defaults may improve. A
    member that you leave out takes its `x-default`, which the service fills in and a client should
    not. Send the header `Authorization: Bearer TOKEN`, with a token from your lab's admin;
    `x-role` is the least role that a route needs.
servers:
  - {url: 'http://127.0.0.1:8080', description: Where `kfield serve` listens by default.}
  - {url: ., description: The service that gave this file.}
security:
  - {token: []}
paths:
  /v1/specimens:
    post:
      operationId: createSpecimen
      tags: [Specimens]
      summary: Create a specimen
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/SpecimenInput'}}}
      responses:
        '201':
          description: The specimen.
          content: {application/json: {schema: {$ref: '#/components/schemas/Specimen'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listSpecimens
      tags: [Specimens]
      summary: Find specimens
      description: >-
        Filters combine with AND. `metadata.KEY=VALUE` matches a member of `metadata`, as text or as
        a number; dots in KEY reach into nested objects.
      parameters:
        - name: q
          in: query
          description: 'Text within the name or external_id, in any letter case.'
          schema: {type: string}
        - {name: external_id, in: query, description: An exact match., schema: {type: string}}
        - name: changed_since
          in: query
          description: Those whose changed_at is this or later.
          schema: {type: string, format: date-time}
        - name: archived
          in: query
          description: Archived specimens are left out unless asked for here or by external_id.
          schema: {type: string, enum: ['false', 'true', any], default: 'false'}
        - name: metadata_filters
          in: query
          style: form
          explode: true
          description: Each member is a parameter of its own, named `metadata.KEY`.
          schema: {type: object, additionalProperties: {type: string}}
          example: {metadata.heat: A7}
        - name: order
          in: query
          description: By time of creation.
          schema: {type: string, enum: [oldest, newest], default: oldest}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SpecimenPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getSpecimen
      tags: [Specimens]
      summary: Read a specimen
      responses:
        '200':
          description: 'The specimen, with its revision as ETag.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Specimen'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    patch:
      operationId: updateSpecimen
      tags: [Specimens]
      summary: Edit or archive a specimen
      description: >-
        A JSON merge patch (RFC 7396): objects merge, and null removes a key. Changing the material
        or geometry makes the specimen's analyses stale.
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SpecimenPatch'}
            example: {material: {yield_MPa: 340}, archived: true}
      responses:
        '200':
          description: The specimen.
          content: {application/json: {schema: {$ref: '#/components/schemas/Specimen'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
    delete:
      operationId: deleteSpecimen
      tags: [Specimens]
      summary: 'Delete a specimen with its sequences, frames and analyses'
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/specimens/{id}/archive':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: exportSpecimen
      tags: [Specimens]
      summary: Download a whole specimen
      description: 'A tar file of every upload and finished analysis, with its provenance.'
      parameters:
        - name: skip_damaged
          in: query
          description: 'Leave out files that are known to be damaged, where one would fail the download.'
          schema: {type: boolean, default: false}
        - {$ref: '#/components/parameters/Range'}
        - {$ref: '#/components/parameters/IfRange'}
      responses:
        '200':
          description: The archive.
          content: {application/x-tar: {schema: {type: string, format: binary}}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/specimens/import:
    post:
      operationId: importSpecimen
      tags: [Specimens]
      summary: Import a specimen that a kfield exported
      description: >-
        All of it is imported, under new ids, or nothing. It may have any size. Its results come
        back as they were; the analyses of a format 1 archive are run again.
      parameters:
        - {$ref: '#/components/parameters/IdempotencyKey'}
        - name: external_id
          in: query
          description: 'Replaces the archive''s, which may be taken in this lab.'
          schema: {type: string}
      requestBody:
        required: true
        content: {application/x-tar: {schema: {type: string, format: binary}}}
      responses:
        '201':
          description: The new specimen.
          content: {application/json: {schema: {$ref: '#/components/schemas/Specimen'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  '/v1/specimens/{id}/sequences':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: createSequence
      tags: [Sequences]
      summary: Add a camera view to a specimen
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/SequenceInput'}}}
      responses:
        '201':
          description: The sequence.
          content: {application/json: {schema: {$ref: '#/components/schemas/Sequence'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listSequences
      tags: [Sequences]
      summary: List a specimen's sequences
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SequencePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getSequence
      tags: [Sequences]
      summary: Read a sequence
      responses:
        '200':
          description: 'The sequence, with its ETag.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Sequence'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    patch:
      operationId: updateSequence
      tags: [Sequences]
      summary: 'Edit a sequence, or pin the analysis that it reports'
      description: A JSON merge patch. Changing the view makes the sequence's analyses stale.
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SequenceInput'}
            example: {loading: {max_N: 9810}}
      responses:
        '200':
          description: The sequence.
          content: {application/json: {schema: {$ref: '#/components/schemas/Sequence'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
    delete:
      operationId: deleteSequence
      tags: [Sequences]
      summary: Delete a sequence with its frames and analyses
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/sequences/{id}/close':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: closeSequence
      tags: [Sequences]
      summary: Say that no more frames will come
      description: 'Its live analyses end. Values can still be corrected, and tables uploaded.'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      responses:
        '200':
          description: The sequence.
          content: {application/json: {schema: {$ref: '#/components/schemas/Sequence'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  '/v1/sequences/{id}/reopen':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: reopenSequence
      tags: [Sequences]
      summary: Take frames again
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      responses:
        '200':
          description: The sequence.
          content: {application/json: {schema: {$ref: '#/components/schemas/Sequence'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  '/v1/sequences/{id}/mask':
    parameters: [{$ref: '#/components/parameters/Id'}]
    put:
      operationId: uploadMask
      tags: [Sequences]
      summary: Upload a mask
      description: 'An image of the anchor frame''s size, black where the view is to be left out.'
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        '200':
          description: The sequence.
          content: {application/json: {schema: {$ref: '#/components/schemas/Sequence'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: downloadMask
      tags: [Sequences]
      summary: Download the mask as uploaded
      parameters: [{$ref: '#/components/parameters/Range'}, {$ref: '#/components/parameters/IfRange'}]
      responses:
        '200':
          description: The file.
          content: {'*/*': {schema: {type: string, format: binary}}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteMask
      tags: [Sequences]
      summary: Delete the mask
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/sequences/{id}/frames/{name}/preview':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    get:
      operationId: getPreview
      tags: [Frames]
      summary: 'An image as 8-bit grey, or an imported field''s points, for people to look at'
      parameters:
        - {$ref: '#/components/parameters/FrameCamera'}
        - name: longest_px
          in: query
          description: The picture is reduced by the least whole factor that brings it within this.
          schema: {type: integer, default: 1280}
        - name: format
          in: query
          description: >-
            The first is the default. An imported field takes `float32` alone, which has x, y, u, v
            and the status, laid out as an analysis's field is.
          schema: {type: string, enum: [jpeg, png, float32]}
      responses:
        '200':
          description: Done.
          content:
            image/jpeg: {schema: {type: string, format: binary}}
            image/png: {schema: {type: string, format: binary}}
            application/octet-stream: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/quality-reports':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: startQualityReport
      tags: [Frames]
      summary: Assess a pattern from frames at one load
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/QualityOrder'}}}
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/QualityReport'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  '/v1/quality-reports/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getQualityReport
      tags: [Frames]
      summary: Read a quality report
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/QualityReport'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/frames':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listFrames
      tags: [Frames]
      summary: List frames in test order
      description: 'By cycle, then time, then name with numbers compared as numbers.'
      parameters:
        - {name: cycle, in: query, description: Only this cycle's frames., schema: {type: integer}}
        - name: name
          in: query
          description: 'Only the frame, or the pages of the file, with this name.'
          schema: {type: string}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/FramePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/frames/{name}':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    put:
      operationId: uploadFrame
      tags: [Frames]
      summary: Upload an image or a displacement field
      description: >-
        The kind of file is told by its content. A 2xx means that it is on disk. The same request
        again changes nothing; other bytes or values under the same name are a 409. Page n of a file
        with several pages, counted from 1, is the frame `name~n`; the reply shows the first. Fields
        take the column mapping that tables do. With two cameras, a frame's images share its name
        and come in either order; either or both may bring its values.
      parameters:
        - {$ref: '#/components/parameters/FrameCamera'}
        - name: cycle
          in: query
          description: The load cycle that the frame was taken in.
          schema: {type: integer, minimum: 0}
        - {name: load_N, in: query, description: The load on the specimen., schema: {type: number}}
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
        - {$ref: '#/components/parameters/ColumnMapping'}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        '200':
          description: It was there already.
          content: {application/json: {schema: {$ref: '#/components/schemas/Frame'}}}
        '201':
          description: Stored.
          content: {application/json: {schema: {$ref: '#/components/schemas/Frame'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: downloadFrame
      tags: [Frames]
      summary: Download the bytes as uploaded
      parameters: [{$ref: '#/components/parameters/FrameCamera'},
        {$ref: '#/components/parameters/Range'}, {$ref: '#/components/parameters/IfRange'}]
      responses:
        '200':
          description: 'The whole file, also for one of its pages.'
          content: {'*/*': {schema: {type: string, format: binary}}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    patch:
      operationId: updateFrame
      tags: [Frames]
      summary: 'Correct a frame''s values, or exclude it'
      description: 'A correction outranks every other source of a value, and null takes it back.'
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/FramePatch'}
            example: {load_N: 9810}
      responses:
        '200':
          description: The frame.
          content: {application/json: {schema: {$ref: '#/components/schemas/Frame'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
    delete:
      operationId: deleteFrame
      tags: [Frames]
      summary: Delete a frame that no analysis used
      description: The name of a file with several pages deletes them all.
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      responses:
        '200':
          description: The frame as it was.
          content: {application/json: {schema: {$ref: '#/components/schemas/Frame'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
  '/v1/sequences/{id}/logs/{name}/rows':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    get:
      operationId: listLogRows
      tags: [Tables]
      summary: A log's rows as they were read
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/LogRowPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/crack-lengths':
    parameters: [{$ref: '#/components/parameters/Id'}]
    put:
      operationId: uploadCrackLengths
      tags: [Tables]
      summary: Upload crack lengths measured by other means
      description: >-
        Columns of cycle and crack length, and optionally of maximum and minimum load. It replaces
        the sequence's table, if it has one.
      parameters:
        - {$ref: '#/components/parameters/DryRun'}
        - {$ref: '#/components/parameters/ColumnMapping'}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string}
            example: "cycle,crack_length_mm\n0,9.0\n43636,11.0\n"
      responses:
        '200':
          description: What was read.
          content: {application/json: {schema: {$ref: '#/components/schemas/TableUpload'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listCrackLengths
      tags: [Tables]
      summary: Read the crack-length table
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CrackLengthPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteCrackLengths
      tags: [Tables]
      summary: Delete the crack-length table
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/sequences/{id}/crack-lengths/file':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: downloadCrackLengths
      tags: [Tables]
      summary: Download the crack-length table as uploaded
      parameters: [{$ref: '#/components/parameters/Range'}, {$ref: '#/components/parameters/IfRange'}]
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {schema: {type: string, format: binary}}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/logs':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listLogs
      tags: [Tables]
      summary: List acquisition logs
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/TablePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/logs/{name}':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    put:
      operationId: uploadLog
      tags: [Tables]
      summary: Upload an acquisition log
      description: >-
        A column of file names, with any of load, cycle, time, torque and stage position. It may
        come before or after its frames. Sending it again replaces it, so a growing log can be sent
        as often as need be. Where two logs name a frame, the one sent last counts.
      parameters:
        - {$ref: '#/components/parameters/DryRun'}
        - {$ref: '#/components/parameters/ColumnMapping'}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string}
            example: "File;Load [kN];Cycle\nimg_0007.tif;9,81;2000\n"
      responses:
        '200':
          description: 'What was read, and how many frames it matches.'
          content: {application/json: {schema: {$ref: '#/components/schemas/TableUpload'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    patch:
      operationId: appendToLog
      tags: [Tables]
      summary: Add to a growing log
      description: >-
        The log becomes its stored bytes up to `from_byte`, and then the body. It is read as by a
        PUT, so give the same mapping. The request is safe to repeat. If the result does not have
        the SHA-256 given, it is a 409; PUT the whole log then.
      parameters:
        - {name: from_byte, in: query, required: true, schema: {type: integer}, example: 44}
        - {name: sha256, in: query, required: true, schema: {type: string},
          description: Of the whole log with the body added.}
        - {$ref: '#/components/parameters/ColumnMapping'}
      requestBody:
        required: true
        content: {text/csv: {schema: {type: string}, example: "img_0008.tif;0,98;2000\n"}}
      responses:
        '200':
          description: The log, and what changed in it.
          content: {application/json: {schema: {$ref: '#/components/schemas/LogAppend'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: downloadLog
      tags: [Tables]
      summary: Download a log as uploaded
      parameters: [{$ref: '#/components/parameters/Range'}, {$ref: '#/components/parameters/IfRange'}]
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {schema: {type: string, format: binary}}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteLog
      tags: [Tables]
      summary: 'Delete a log, and the values that it gave frames'
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/sequences/{id}/machine-records':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listMachineRecords
      tags: [Tables]
      summary: List test-machine records
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/TablePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/machine-records/{name}':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    put:
      operationId: uploadMachineRecord
      tags: [Tables]
      summary: Upload a test machine's record
      description: >-
        A column of time, with any of load, cycle and torque. A frame takes the values at its own
        time_s plus offset_s: load and torque by linear interpolation, and the cycle last counted.
        It takes none outside the record or in a pause of its logging. A clip gauge (`cmod`) or a
        `potential` gives analyses crack lengths; such a record may have cycles in place of times.
      parameters:
        - name: offset_s
          in: query
          description: The machine's clock less the camera's.
          schema: {type: number, default: 0}
        - {$ref: '#/components/parameters/DryRun'}
        - {$ref: '#/components/parameters/ColumnMapping'}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string}
            example: "Time,Load\ns,kN\n0.00,0.98\n0.01,1.20\n"
      responses:
        '200':
          description: 'What was read, and how many frames it matches.'
          content: {application/json: {schema: {$ref: '#/components/schemas/TableUpload'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: downloadMachineRecord
      tags: [Tables]
      summary: Download a machine record as uploaded
      parameters: [{$ref: '#/components/parameters/Range'}, {$ref: '#/components/parameters/IfRange'}]
      responses:
        '200':
          description: The file.
          content: {application/octet-stream: {schema: {type: string, format: binary}}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteMachineRecord
      tags: [Tables]
      summary: 'Delete a machine record, and the values that it gave frames'
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/sequences/{id}/analyses':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: startAnalysis
      tags: [Analyses]
      summary: Start an analysis
      parameters:
        - {$ref: '#/components/parameters/IdempotencyKey'}
        - name: preset
          in: query
          description: A preset to start from; the body is merged into it.
          schema: {type: string}
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/Settings'}}}
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/Analysis'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listAnalyses
      tags: [Analyses]
      summary: List a sequence's analyses
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/AnalysisPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getAnalysis
      tags: [Analyses]
      summary: 'Read an analysis, or wait for its end'
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Analysis'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteAnalysis
      tags: [Analyses]
      summary: Delete an analysis and its results
      responses: {'204': {description: Done.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: write
  '/v1/analyses/{id}/cancel':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: cancelAnalysis
      tags: [Analyses]
      summary: 'Stop an analysis, keeping its results so far'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Analysis'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  /v1/calibrations:
    post:
      operationId: createCalibration
      tags: [Calibrations]
      summary: Begin a calibration from images of a board
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/CalibrationInput'}}}
      responses:
        '201':
          description: It is open for images.
          content: {application/json: {schema: {$ref: '#/components/schemas/Calibration'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listCalibrations
      tags: [Calibrations]
      summary: List calibrations, newest first, without their images
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CalibrationPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/calibrations/import:
    post:
      operationId: importCalibration
      tags: [Calibrations]
      summary: Import a calibration file of Vic-3D, DICe, OpenCV or kfield
      parameters:
        - {$ref: '#/components/parameters/IdempotencyKey'}
        - {name: name, in: query, schema: {type: string}}
        - name: mm_per_unit
          in: query
          description: 'Of the file''s lengths, such as 1000 for metres. Needed if the cameras are under 5 units apart.'
          schema: {type: number}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        '201':
          description: It is done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Calibration'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  '/v1/calibrations/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getCalibration
      tags: [Calibrations]
      summary: Read a calibration
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: The calibration.
          content: {application/json: {schema: {$ref: '#/components/schemas/Calibration'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteCalibration
      tags: [Calibrations]
      summary: Delete a calibration; sequences keep their cameras
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
  '/v1/calibrations/{id}/solve':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: solveCalibration
      tags: [Calibrations]
      summary: Find the board in each image, and adjust the cameras
      description: The body may correct the settings. Asking again for the same changes nothing, unless it failed.
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/CalibrationSettings'}}}
      responses:
        '202':
          description: It is queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/Calibration'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
  '/v1/calibrations/{id}/images/{name}':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    put:
      operationId: putCalibrationImage
      tags: [Calibrations]
      summary: Add an image of the board
      description: >-
        A pose's two images share a name; there may be 200 poses. A change of images opens the calibration again, and
        is refused while it is being solved or a sequence names it.
      parameters: [{name: camera, in: query, schema: {type: integer, minimum: 0, maximum: 1, default: 0}}]
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        '200':
          description: It was there already.
          content: {application/json: {schema: {$ref: '#/components/schemas/CalibrationImage'}}}
        '201':
          description: Stored.
          content: {application/json: {schema: {$ref: '#/components/schemas/CalibrationImage'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: getCalibrationImage
      tags: [Calibrations]
      summary: Download an image of the board
      parameters: [{name: camera, in: query, schema: {type: integer, minimum: 0, maximum: 1, default: 0}}]
      responses:
        '200':
          description: The file as it was sent.
          content: {'*/*': {schema: {type: string, format: binary}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deleteCalibrationImage
      tags: [Calibrations]
      summary: Delete an image of the board
      parameters: [{name: camera, in: query, schema: {type: integer, minimum: 0, maximum: 1, default: 0}}]
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
  /v1/presets:
    get:
      operationId: listPresets
      tags: [Analyses]
      summary: List presets
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/PresetPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/presets/{name}':
    parameters: [{$ref: '#/components/parameters/FileName'}]
    put:
      operationId: savePreset
      tags: [Analyses]
      summary: Save settings as a preset
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/Settings'}}}
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Preset'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
    get:
      operationId: getPreset
      tags: [Analyses]
      summary: Read a preset
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Preset'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
    delete:
      operationId: deletePreset
      tags: [Analyses]
      summary: Delete a preset
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Preset'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
  '/v1/analyses/{id}/frames':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listFrameResults
      tags: [Results]
      summary: 'K and COD of each frame, in test order'
      parameters:
        - {name: cycle, in: query, description: Only this cycle's., schema: {type: integer}}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/FrameResultPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/machine-cycles':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listMachineCycles
      tags: [Results]
      summary: 'Lengths, opening load and other channels of each cycle in the machine records'
      parameters:
        - name: view
          in: query
          description: 'A summary has what a plot needs.'
          schema: {type: string, enum: [full, summary]}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/MachineCyclePage'}}
            text/csv: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/cycles':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listAnalysisCycles
      tags: [Results]
      summary: 'Ranges, tip and closure of each cycle'
      parameters:
        - name: view
          in: query
          description: 'A summary has the headline values alone, and is far shorter.'
          schema: {type: string, enum: [full, summary]}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CyclePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/cycles/{cycle}':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Cycle'}]
    get:
      operationId: getCycle
      tags: [Results]
      summary: One cycle
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Cycle'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/cycles/{cycle}/load-curve':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/Cycle'}]
    get:
      operationId: getLoadCurve
      tags: [Results]
      summary: 'K against load beside the handbook''s, and the estimate of K_c'
      parameters:
        - name: tolerance
          in: query
          description: As a share of K.
          schema: {type: number, default: 0.05}
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/LoadCurve'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/alarms':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listAlarms
      tags: [Results]
      summary: Each cycle at which a limit was passed
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/AlarmPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/crack-lengths':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listAnalysisCrackLengths
      tags: [Results]
      summary: The crack-length table that an analysis copied
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CopiedCrackLengthPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}/cycles':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listSpecimenCycles
      tags: [Results]
      summary: The cycles of each sequence's reported analysis
      parameters:
        - name: view
          in: query
          description: 'A summary has the headline values alone, and is far shorter.'
          schema: {type: string, enum: [full, summary]}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CyclePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/frames/{name}/field':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    get:
      operationId: getField
      tags: [Results]
      summary: A frame's displacement field
      parameters:
        - name: format
          in: query
          description: >-
            `float32` is little-endian, column after column and last the status, as the headers
            Kfield-Columns and Kfield-Grid describe.
          schema: {type: string, enum: [json, csv, npy, vtk, float32, nodemap, xlsx, mat]}
        - name: with
          in: query
          description: 'Any of strain, fit and misfit, separated by commas.'
          schema: {type: string}
        - name: strain_measure
          in: query
          description: Green-Lagrange strain ignores rotation.
          schema: {type: string, enum: [small, green_lagrange]}
        - name: strain_window_points
          in: query
          description: 'Odd, from 3 to 21.'
          schema: {type: integer, default: 5}
        - {$ref: '#/components/parameters/Range'}
        - {$ref: '#/components/parameters/IfRange'}
      responses:
        '200':
          description: Done.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Field'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
            application/octet-stream: {schema: {type: string, format: binary}}
            text/plain: {schema: {type: string}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/frames/{name}/residual':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/FileName'}]
    get:
      operationId: getResidual
      tags: [Results]
      summary: 'The grey-level residual, which shows the crack''s path'
      responses:
        '200':
          description: Done.
          content: {image/png: {schema: {type: string, format: binary}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/corrections':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: addCorrection
      tags: [Results]
      summary: Correct a tip or a path, or leave out a frame, a cycle or a rate
      description: Finished analyses become `stale`. Live and new ones take it in. At most 1000 are in force.
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/CorrectionInput'}}}
      responses:
        '201':
          description: Added.
          content: {application/json: {schema: {$ref: '#/components/schemas/Correction'}}}
        '200':
          description: The same one is in force already.
          content: {application/json: {schema: {$ref: '#/components/schemas/Correction'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
    get:
      operationId: listCorrections
      tags: [Results]
      summary: List a sequence's corrections, and those withdrawn
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/CorrectionPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/sequences/{id}/corrections/{number}/withdraw':
    parameters:
      - {$ref: '#/components/parameters/Id'}
      - {name: number, in: path, required: true, schema: {type: integer}}
    post:
      operationId: withdrawCorrection
      tags: [Results]
      summary: Withdraw a correction
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Signature'}}}
      responses:
        '200':
          description: It stays in the list, with its first withdrawal.
          content: {application/json: {schema: {$ref: '#/components/schemas/Correction'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: write
  '/v1/analyses/{id}/probe-readings':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: startProbeReading
      tags: [Results]
      summary: Read extensometers, strain gauges and line profiles
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ProbeOrder'}}}
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/ProbeReading'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listProbeReadings
      tags: [Results]
      summary: List probe readings
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/ProbeReadingPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/probe-readings/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getProbeReading
      tags: [Results]
      summary: Read what the probes gave
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/ProbeReading'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/studies':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: startStudy
      tags: [Results]
      summary: Start a parameter study of one cycle
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content: {application/json: {schema: {$ref: '#/components/schemas/StudyOrder'}}}
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/Study'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listStudies
      tags: [Results]
      summary: List parameter studies
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/StudyPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/studies/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getStudy
      tags: [Results]
      summary: Read a parameter study
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Study'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}/report':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getReport
      tags: [Results]
      summary: 'The test report, as one self-contained page'
      responses:
        '200':
          description: Done.
          content: {text/html: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/report':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getAnalysisReport
      tags: [Results]
      summary: 'The test report of this analysis alone, reported or not'
      responses:
        '200':
          description: Done.
          content: {text/html: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/analyses/{id}/growth':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getAnalysisGrowth
      tags: [Growth]
      summary: An analysis's growth rates and laws
      parameters:
        - name: tip
          in: query
          description: The `number` of one tip, for the curve of its own measured lengths and forces.
          schema: {type: integer, minimum: 1, maximum: 8}
          example: 2
        - name: format
          in: query
          description: The first is the default.
          schema: {type: string, enum: [json, csv, xlsx, mat]}
        - {$ref: '#/components/parameters/GrowthMethod'}
        - {$ref: '#/components/parameters/GrowthPolynomialPoints'}
        - {$ref: '#/components/parameters/GrowthDrivingForce'}
        - {$ref: '#/components/parameters/GrowthMinAdvanceMm'}
        - {$ref: '#/components/parameters/GrowthMinDeltaK'}
        - {$ref: '#/components/parameters/GrowthMaxDeltaK'}
        - {$ref: '#/components/parameters/GrowthValidOnly'}
        - {$ref: '#/components/parameters/GrowthAllLengths'}
        - {$ref: '#/components/parameters/Range'}
        - {$ref: '#/components/parameters/IfRange'}
      responses:
        '200':
          description: Done.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Growth'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}/growth':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getSpecimenGrowth
      tags: [Growth]
      summary: One curve from all of a specimen's sequences
      parameters:
        - name: format
          in: query
          description: The first is the default.
          schema: {type: string, enum: [json, csv, xlsx, mat]}
        - {$ref: '#/components/parameters/GrowthMethod'}
        - {$ref: '#/components/parameters/GrowthPolynomialPoints'}
        - {$ref: '#/components/parameters/GrowthDrivingForce'}
        - {$ref: '#/components/parameters/GrowthMinAdvanceMm'}
        - {$ref: '#/components/parameters/GrowthMinDeltaK'}
        - {$ref: '#/components/parameters/GrowthMaxDeltaK'}
        - {$ref: '#/components/parameters/GrowthValidOnly'}
        - {$ref: '#/components/parameters/GrowthAllLengths'}
        - {$ref: '#/components/parameters/Range'}
        - {$ref: '#/components/parameters/IfRange'}
      responses:
        '200':
          description: Done.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Growth'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        '206': {$ref: '#/components/responses/Part'}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}/overloads':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listOverloads
      tags: [Growth]
      summary: 'Overloads, found or declared, and their effects'
      parameters:
        - name: baseline_id
          in: query
          description: A specimen that had no overload.
          schema: {type: string}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/OverloadPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/growth-laws:
    post:
      operationId: fitGrowthLaw
      tags: [Growth]
      summary: Fit a law across specimens
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/LawOrder'}}}
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/GrowthLaw'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/life:
    post:
      operationId: predictLife
      tags: [Growth]
      summary: The cycles between two crack lengths
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/LifeOrder'}}}
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Life'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/initiation-life:
    post:
      operationId: predictInitiationLife
      tags: [Growth]
      summary: 'The life to a crack''s start, by Fatemi-Socie'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/InitiationOrder'}}}
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/InitiationLife'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}/simulations':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: startSimulation
      tags: [Simulations]
      summary: Simulate a crack's growth
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/SimulationOrder'}}}
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/Simulation'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listSimulations
      tags: [Simulations]
      summary: List simulations
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/SimulationPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/simulations/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getSimulation
      tags: [Simulations]
      summary: Read a simulation
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Simulation'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/specimens/{id}/notch-models':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: startNotchModel
      tags: [Simulations]
      summary: Model a drilled hole, for the life to a crack's start
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/NotchModelOrder'}}}
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/NotchModel'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: upload
    get:
      operationId: listNotchModels
      tags: [Simulations]
      summary: List notch models
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/NotchModelPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  '/v1/notch-models/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getNotchModel
      tags: [Simulations]
      summary: Read a notch model
      parameters: [{$ref: '#/components/parameters/Wait'}]
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/NotchModel'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/events:
    get:
      operationId: listEvents
      tags: [Events]
      summary: Read the lab's events in order
      description: Keep the reply's `cursor` and send it as `since`; no event is missed or repeated.
      parameters:
        - name: since
          in: query
          description: Events after this number.
          schema: {type: integer, default: 0}
        - {$ref: '#/components/parameters/EventTypes'}
        - {$ref: '#/components/parameters/EventSubject'}
        - {$ref: '#/components/parameters/EventSpecimen'}
        - name: wait_s
          in: query
          description: 'If there is none, wait this long for one.'
          schema: {type: number, default: 0}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page of events.
          content:
            application/json: {schema: {$ref: '#/components/schemas/EventPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/events/stream:
    get:
      operationId: streamEvents
      tags: [Events]
      summary: Follow the lab's events as server-sent events
      description: >-
        Each has its number as `id`, its type as `event`, and the event as `data`. An `id` alone
        comes after 15 s of quiet. The stream ends when its token does.
      parameters:
        - name: since
          in: query
          description: 'Events after this number; by default, from now on.'
          schema: {type: integer}
        - {name: Last-Event-ID, in: header, description: Outranks since., schema: {type: integer}}
        - {$ref: '#/components/parameters/EventTypes'}
        - {$ref: '#/components/parameters/EventSubject'}
        - {$ref: '#/components/parameters/EventSpecimen'}
        - name: wait_s
          in: query
          description: End the stream after this long; by default it stays open.
          schema: {type: number}
      responses:
        '200':
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
              example: "id: 7\nevent: sequence.closed\ndata: {\"number\":7}\n\n"
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/webhooks:
    post:
      operationId: createWebhook
      tags: [Webhooks]
      summary: Have events posted to a URL
      description: >-
        Each event is posted as JSON and signed as the Standard Webhooks specification describes.
        Private and loopback targets need the operator's `--webhook-allow`.
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/WebhookInput'}}}
      responses:
        '201':
          description: 'The webhook, with its secret, which is shown once.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
    get:
      operationId: listWebhooks
      tags: [Webhooks]
      summary: List webhooks
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/WebhookPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
  '/v1/webhooks/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getWebhook
      tags: [Webhooks]
      summary: Read a webhook
      responses:
        '200':
          description: The webhook.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
    patch:
      operationId: updateWebhook
      tags: [Webhooks]
      summary: Edit or pause a webhook
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebhookPatch'}
            example: {active: false}
      responses:
        '200':
          description: The webhook.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
    delete:
      operationId: deleteWebhook
      tags: [Webhooks]
      summary: Delete a webhook and its delivery log
      parameters: [{$ref: '#/components/parameters/IfMatch'}]
      responses: {'204': {description: Deleted.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: admin
  '/v1/webhooks/{id}/ping':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: pingWebhook
      tags: [Webhooks]
      summary: Send it a webhook.ping event
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/QueuedDeliveries'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
  '/v1/webhooks/{id}/retry':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: retryDeliveries
      tags: [Webhooks]
      summary: 'Send now all that is not yet delivered, failed deliveries included'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      responses:
        '202':
          description: Queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/QueuedDeliveries'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
  '/v1/webhooks/{id}/deliveries':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listDeliveries
      tags: [Webhooks]
      summary: 'Read the delivery log, newest first'
      parameters:
        - name: status
          in: query
          description: Only these.
          schema: {type: string, enum: [pending, delivered, failed]}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/DeliveryPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin
  /v1/labs:
    post:
      operationId: createLab
      tags: [Labs]
      summary: Create a lab
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/LabInput'}}}
      responses:
        '201':
          description: Created.
          content: {application/json: {schema: {$ref: '#/components/schemas/Lab'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: operator
    get:
      operationId: listLabs
      tags: [Labs]
      summary: List labs
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/LabPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: operator
  '/v1/labs/{id}':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getLab
      tags: [Labs]
      summary: Read a lab and its limits
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Lab'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
    patch:
      operationId: updateLab
      tags: [Labs]
      summary: 'Rename a lab, or set its limits'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/LabPatch'}}}
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Lab'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: operator
  '/v1/labs/{id}/tokens':
    parameters: [{$ref: '#/components/parameters/Id'}]
    post:
      operationId: createToken
      tags: [Labs]
      summary: Create a token
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TokenInput'}}}
      responses:
        '201':
          description: Created.
          content: {application/json: {schema: {$ref: '#/components/schemas/Token'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
    get:
      operationId: listTokens
      tags: [Labs]
      summary: List tokens
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/TokenPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
  '/v1/labs/{id}/tokens/{token_id}':
    parameters: [{$ref: '#/components/parameters/Id'}, {$ref: '#/components/parameters/TokenId'}]
    delete:
      operationId: revokeToken
      tags: [Labs]
      summary: Revoke a token
      responses: {'204': {description: Done.}, default: {$ref: '#/components/responses/Problem'}}
      x-role: admin or operator
  '/v1/labs/{id}/audit':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listAuditEntries
      tags: [Labs]
      summary: 'Who changed what, newest first'
      parameters:
        - {name: subject_id, in: query, description: Only changes to this., schema: {type: string}}
        - name: token_id
          in: query
          description: Only changes by this token.
          schema: {type: string}
        - name: types
          in: query
          description: 'Only these, such as `token.*,specimen.deleted`.'
          schema: {type: string}
        - name: q
          in: query
          description: 'Part of `actor`, `specimen_name` or `data.name`, in either case.'
          schema: {type: string}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/AuditEntryPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
  '/v1/labs/{id}/storage':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: getLabStorage
      tags: [Labs]
      summary: What a lab has stored
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Storage'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
  '/v1/labs/{id}/queue':
    parameters: [{$ref: '#/components/parameters/Id'}]
    get:
      operationId: listJobs
      tags: [Labs]
      summary: A lab's waiting and running jobs
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/JobPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
  /healthz:
    get:
      operationId: getHealth
      tags: [Service]
      summary: Whether the server runs
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /readyz:
    get:
      operationId: getReadiness
      tags: [Service]
      summary: Whether requests can be served
      description: 503 while the database or an S3 store is away, stalled or refusing.
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Health'}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /metrics:
    get:
      operationId: getMetrics
      tags: [Service]
      summary: Metrics for Prometheus
      responses:
        '200':
          description: Done.
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: operator
  /v1/me:
    get:
      operationId: getCaller
      tags: [Service]
      summary: The caller's lab and role
      responses:
        '200':
          description: Done.
          content: {application/json: {schema: {$ref: '#/components/schemas/Me'}}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/flags:
    get:
      operationId: listFlags
      tags: [Service]
      summary: What each flag means
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/FlagPage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: read
  /v1/event-types:
    get:
      operationId: listEventTypes
      tags: [Events]
      summary: The types of event that a webhook or a filter can name
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Format'}
      responses:
        '200':
          description: A page.
          content:
            application/json: {schema: {$ref: '#/components/schemas/EventTypePage'}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
            application/x-matlab-data: {schema: {type: string, format: binary}}
        default: {$ref: '#/components/responses/Problem'}
      x-role: admin or operator
  /:
    get:
      operationId: getDashboard
      tags: [Service]
      summary: The dashboard
      responses:
        '200':
          description: Done.
          content: {text/html: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /reference:
    get:
      operationId: getReferencePage
      tags: [Service]
      summary: This reference as a page
      responses:
        '200':
          description: Done.
          content: {text/html: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /reference.js:
    get:
      operationId: getReferenceScript
      tags: [Service]
      summary: The reference's script
      responses:
        '200':
          description: Done.
          content: {text/javascript: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /reference.css:
    get:
      operationId: getReferenceStyle
      tags: [Service]
      summary: The reference's style
      responses:
        '200':
          description: Done.
          content: {text/css: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /app.js:
    get:
      operationId: getDashboardScript
      tags: [Service]
      summary: The dashboard's script
      responses:
        '200':
          description: Done.
          content: {text/javascript: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /app.css:
    get:
      operationId: getDashboardStyle
      tags: [Service]
      summary: The dashboard's style
      responses:
        '200':
          description: Done.
          content: {text/css: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /openapi.yaml:
    get:
      operationId: getReference
      tags: [Service]
      summary: This reference
      responses:
        '200':
          description: Done.
          content: {application/yaml: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
  /kfield_upload.py:
    get:
      operationId: getUploader
      tags: [Service]
      summary: 'The uploader, for acquisition PCs'
      responses:
        '200':
          description: Done.
          content: {text/x-python: {schema: {type: string}}}
        default: {$ref: '#/components/responses/Problem'}
      security: []
components:
  securitySchemes: {token: {type: http, scheme: bearer}}
  parameters:
    GrowthMethod:
      name: method
      in: query
      description: In place of the analysis's setting.
      schema: {type: string, enum: [secant, polynomial]}
    GrowthPolynomialPoints:
      name: polynomial_points
      in: query
      description: In place of the analysis's setting.
      schema: {type: integer}
    GrowthDrivingForce:
      name: driving_force
      in: query
      description: In place of the analysis's setting.
      schema: {$ref: '#/components/schemas/DrivingForce'}
    GrowthMinAdvanceMm:
      name: min_advance_mm
      in: query
      description: In place of the analysis's setting.
      schema: {type: number}
    GrowthMinDeltaK:
      name: min_delta_K
      in: query
      description: In place of the analysis's setting.
      schema: {type: number}
    GrowthMaxDeltaK:
      name: max_delta_K
      in: query
      description: In place of the analysis's setting.
      schema: {type: number}
    GrowthValidOnly:
      name: valid_only
      in: query
      description: In place of the analysis's setting.
      schema: {type: boolean}
    GrowthAllLengths:
      name: all_lengths
      in: query
      description: In place of the analysis's setting.
      schema: {type: boolean}
    Range:
      name: Range
      in: header
      description: 'One range, such as `bytes=1000-`, to go on with a download that broke off.'
      schema: {type: string}
    IfRange:
      name: If-Range
      in: header
      description: The ETag of the part in hand. If the file has changed, all of it is sent.
      schema: {type: string}
    Id: {name: id, in: path, required: true, schema: {type: string}}
    FrameCamera:
      name: camera
      in: query
      description: Which of the frame's images.
      schema: {type: integer, enum: [0, 1], default: 0}
    Cycle: {name: cycle, in: path, required: true, schema: {type: integer}}
    TokenId: {name: token_id, in: path, required: true, schema: {type: string}}
    Limit:
      name: limit
      in: query
      description: Items a page.
      schema: {type: integer, minimum: 1, maximum: 1000, default: 200}
    After:
      name: after
      in: query
      description: From the page before; follow its `next`.
      schema: {type: string}
    Format:
      name: format
      in: query
      description: >-
        `csv`, `xlsx` (Excel) and `mat` (MATLAB, a variable for each column) give the whole list,
        unless there is a limit. The last two hold up to 1,048,575 rows and ten million cells.
      schema: {type: string, enum: [json, csv, xlsx, mat]}
    Wait:
      name: wait_s
      in: query
      description: 'Answer as soon as it ends, or after this long.'
      schema: {type: number, maximum: 600}
    EventTypes:
      name: types
      in: query
      description: 'Separated by commas, such as `frame.created,analysis.*`.'
      schema: {type: string}
    EventSubject: {name: subject_id, in: query, schema: {type: string}}
    EventSpecimen:
      name: specimen_id
      in: query
      description: 'Events about this specimen, its sequences and its analyses.'
      schema: {type: string}
    FileName:
      name: name
      in: path
      required: true
      description: 'Up to 255 bytes, without folders.'
      schema: {type: string}
    IfMatch:
      name: If-Match
      in: header
      description: >-
        An ETag, or a revision in quotes. If it has been edited since, the reply is 412.
        A weak tag (W/) never matches.
      schema: {type: string}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: 'The same request with the same key gets the first reply, and is not done twice.'
      schema: {type: string}
    DryRun:
      name: dry_run
      in: query
      description: 'Answer as if the file were stored, and store nothing.'
      schema: {type: boolean, default: false}
    ColumnMapping:
      name: mapping
      in: query
      style: form
      explode: true
      description: >-
        For a file that leaves something open. `ROLE_column` is a heading, a number from 1, or
        `none`. `ROLE_unit` overrides the file's unit. `ROLE_scale` and `ROLE_offset` give value =
        cell × scale + offset. `decimal_mark` is `.` or `,`. `date_order` is `dmy`, `mdy` or `ymd`.
        `sheet` is the name or number of a workbook's sheet. The roles are file, cycle, time, date, load,
        load_max, load_min, torque, stage_x, stage_y, crack_length, cmod, potential and
        reference_potential, and for fields x, y, u, v,
        z, w, sigma, zncc, valid, and DICe's match and status.
        In an acquisition log, `bad_cells=skip` leaves out, with a warning,
        each cell or row that cannot be read, where by default the log is refused.
      schema: {$ref: '#/components/schemas/ColumnMapping'}
      example: {load_column: Dev1/ai1, load_scale: 2000}
  responses:
    Part:
      description: The bytes that `Content-Range` names.
      content: {'*/*': {schema: {type: string, format: binary}}}
    Problem:
      description: >-
        400 malformed, 401 no valid token, 403 too weak a role, 404 not found or another lab's, 409
        conflict, 412 edited since, 413 past a limit, 415 unknown kind of file, 416 range outside
        the file, 422 invalid, 429 too many, 500 a stored file is damaged, 503 try again, 507 no space.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}
  schemas:
    Problem:
      type: object
      required: [title, status, detail]
      properties:
        title: {type: string}
        type: {type: string}
        status: {type: integer}
        detail: {type: string, description: Names the cause and the fix.}
        request_id: {type: string}
      examples:
        - {title: Unprocessable Content, status: 422, detail: 'dic: subset_px must be
          odd, so that a subset has a centre pixel: use 31'}
    Status: {type: string, enum: [queued, running, done, failed, cancelled]}
    Role:
      type: string
      enum: [read, upload, write, admin]
      description: Each includes the one before.
    Time: {type: string, format: date-time}
    OptionalTime: {type: [string, 'null'], format: date-time}
    Metadata: {type: object, additionalProperties: true, description: Anything; up to 64 kB.}
    NumberOrAuto: {oneOf: [{type: number}, {type: string, enum: [auto]}, {type: 'null'}]}
    IntegerOrAuto: {oneOf: [{type: integer}, {type: string, enum: [auto]}, {type: 'null'}]}
    Pair:
      type: array
      prefixItems: [{type: number}, {type: number}]
      items: {type: number}
      minItems: 2
      maxItems: 2
    OptionalPair: {oneOf: [{$ref: '#/components/schemas/Pair'}, {type: 'null'}]}
    Polygon: {type: array, items: {$ref: '#/components/schemas/Pair'}, minItems: 3, maxItems: 256}
    Flags:
      type: array
      items: {type: string}
      description: Why values are missing or doubtful; `GET /v1/flags` explains each code.
    Trust:
      enum: [good, doubtful, missing]
      description: The verdict on a result, from the worst of its flags.
    Law: {type: object, required: [C_mm, m], properties: {C_mm: {type: number}, m: {type: number}}}
    DrivingForce:
      type: string
      enum: [auto, measured, nominal, effective, equivalent, delta_J, delta_ctod, plastic_ctod]
    GrowthSettings:
      type: object
      properties:
        method: {type: string, enum: [secant, polynomial], x-default: secant}
        polynomial_points: {type: [integer, 'null'], x-default: 7, description: '3, 5, 7 or 9.'}
        driving_force:
          $ref: '#/components/schemas/DrivingForce'
          x-default: auto
          description: '`auto` is measured if any cycle has it, else nominal.'
        lengths:
          type: string
          enum: [auto, measured, table, compliance, potential]
          x-default: auto
          description: >-
            `compliance` and `potential` come from the machine records. Unless two cycles have a
            measured length, `auto` takes the first of the others that there is.
        min_advance_mm:
          $ref: '#/components/schemas/NumberOrAuto'
          x-default: auto
          description: 'Between readings; `auto` is ten times the length''s scatter, and none for a table.'
        min_delta_K: {type: [number, 'null'], description: Of the points that laws are fitted to.}
        max_delta_K: {type: [number, 'null']}
        valid_only:
          type: boolean
          x-default: false
          description: Laws leave out points that fail a validity limit. With no yield stress or
            no handbook K, they say `ligament_unchecked`.
        all_lengths:
          type: boolean
          x-default: true
          description: The threshold and an overload's delay also use the lengths that
            `min_advance_mm` skips.
    SubsetSettings:
      type: object
      properties:
        subset_px:
          $ref: '#/components/schemas/IntegerOrAuto'
          x-default: 39
          description: 'Odd, from 9 to 201.'
        step_px:
          $ref: '#/components/schemas/IntegerOrAuto'
          x-default: 10
          description: From 1 to 200.
        shape: {type: string, enum: [affine, quadratic], x-default: affine}
    DicSettings:
      type: object
      allOf: [{$ref: '#/components/schemas/SubsetSettings'}]
      properties:
        method: {type: string, enum: [subset, q4], x-default: subset}
        element_px: {type: [integer, 'null'], x-default: 16, description: For q4; from 8 to 128.}
        regularisation_px:
          type: [number, 'null']
          x-default: 0
          description: 'For q4: shorter waves are smoothed unless they are elastic.'
        reference:
          type: [string, 'null']
          description: A frame that all others are measured from.
        reference_mode: {type: string, enum: [auto, cycle, fixed, updating], x-default: auto}
    FitSettings:
      type: object
      properties:
        method: {type: string, enum: [williams, integrated, fem, shape], x-default: williams}
        use_shape:
          type: boolean
          x-default: true
          description: >-
            With `williams` and no given region or terms: fit the specimen's shape wherever the ring
            would hold an edge, a hole, a kink or a branch. Results then have the method `shape`.
        region: {type: string, enum: [ring, square], x-default: ring}
        inner_mm:
          $ref: '#/components/schemas/NumberOrAuto'
          x-default: auto
          description: Points nearer the tip are left out.
        outer_mm:
          $ref: '#/components/schemas/NumberOrAuto'
          x-default: auto
          description: Of a ring.
        flank_mm:
          $ref: '#/components/schemas/NumberOrAuto'
          x-default: auto
          description: Points nearer the crack are left out.
        side_mm:
          $ref: '#/components/schemas/NumberOrAuto'
          x-default: auto
          description: Of a square.
        lambda:
          type: [number, 'null']
          x-default: 0.25
          description: The part of the square behind the tip.
        terms:
          $ref: '#/components/schemas/IntegerOrAuto'
          x-default: auto
          description: 'The highest order, from 1 to 15.'
        tip: {type: string, enum: [fitted, fixed], x-default: fitted}
        robust: {type: boolean, x-default: true, description: Set outliers aside.}
        dilation: {type: boolean, x-default: true, description: Fit motion toward the camera.}
        exclude_plastic_zone:
          type: boolean
          x-default: false
          description: Leave out twice Irwin's radius.
        all_methods_per_frame:
          type: boolean
          x-default: false
          description: 'Give the integrals, CJP, pointwise K and flanks for each frame too.'
    CodSettings:
      type: object
      properties:
        behind_tip_mm:
          type: array
          items: {type: number}
          description: By default three that suit the resolution.
          maxItems: 16
        fixed_to: {type: string, enum: [tip, material], x-default: tip}
        d_n:
          type: [number, 'null']
          x-default: 0.78
          description: In delta J = flow stress x delta CTOD / d_n.
        flow_stress_MPa: {type: [number, 'null'], description: By default the yield stress.}
    ClosureSettings:
      type: object
      description: The headline; all methods are always given.
      properties:
        method:
          type: string
          description: >-
            `tip` is the load at which the crack is open to its tip; the others read `signal`.
            `auto` is `tip`, or `two_tangents` if `signal` is `cod` or the tip cannot be followed.
          enum: [auto, tip, two_tangents, linearity, line_offset, compliance_offset_1, compliance_offset_2,
            compliance_offset_4, skorupa]
          x-default: auto
        signal: {type: string, enum: [K, cod], x-default: K}
        gauge:
          type: [integer, 'null']
          x-default: 0
          description: 'Which gauge gives the COD loop, from 0.'
    AlarmSettings:
      type: object
      properties:
        crack_length_mm: {type: [number, 'null']}
        delta_K: {type: [number, 'null']}
        da_dN_mm: {type: [number, 'null']}
        lost_share: {type: [number, 'null'], x-default: 0.5}
        silence_s:
          type: [number, 'null']
          x-default: 600
          description: >-
            A live analysis raises the alarm `silence` when no frame has come for this long, once
            for each silence. Its cycle is the last so far, or 0, and its value is in seconds.
    Overrides:
      type: object
      description: In place of the sequence's and the specimen's. A material goes member by member, the rest whole.
      properties:
        scale: {oneOf: [{$ref: '#/components/schemas/ScaleInput'}, {type: 'null'}]}
        anchor: {type: [string, 'null']}
        loading: {oneOf: [{$ref: '#/components/schemas/LoadingInput'}, {type: 'null'}]}
        tube: {anyOf: [{$ref: '#/components/schemas/TubeView'}, {type: 'null'}]}
        geometry: {oneOf: [{$ref: '#/components/schemas/GeometryInput'}, {type: 'null'}]}
        crack: {$ref: '#/components/schemas/CrackChoice'}
        roi_px: {oneOf: [{$ref: '#/components/schemas/Polygon'}, {type: 'null'}]}
        holes_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Polygon'}}
        outline: {type: [array, 'null'], items: {$ref: '#/components/schemas/Edge'}}
        mm_per_px: {type: [number, 'null']}
        material: {oneOf: [{$ref: '#/components/schemas/MaterialInput'}, {type: 'null'}]}
    Settings:
      type: object
      allOf: [{$ref: '#/components/schemas/Overrides'}]
      description: '`{}` is a good analysis.'
      properties:
        dic: {oneOf: [{$ref: '#/components/schemas/DicSettings'}, {type: 'null'}]}
        fit: {oneOf: [{$ref: '#/components/schemas/FitSettings'}, {type: 'null'}]}
        cod: {oneOf: [{$ref: '#/components/schemas/CodSettings'}, {type: 'null'}]}
        closure: {oneOf: [{$ref: '#/components/schemas/ClosureSettings'}, {type: 'null'}]}
        growth: {oneOf: [{$ref: '#/components/schemas/GrowthSettings'}, {type: 'null'}]}
        machine: {oneOf: [{$ref: '#/components/schemas/MachineSettings'}, {type: 'null'}]}
        trial:
          type: boolean
          x-default: false
          description: A trial becomes its sequence's reported analysis only by being pinned there.
        yielding:
          type: string
          enum: [auto, monotonic, cyclic]
          x-default: auto
          description: >-
            Whether the flow curve is taken as given, or doubled for a reversal. auto is cyclic with a stated
            loading, and after cycle 1.
        growth_tip:
          oneOf: [{type: integer, minimum: 1, maximum: 8}, {type: string, enum: [mean]}, {type: 'null'}]
          x-default: mean
          description: 'The number of the tip whose lengths and rates the growth curve has, or the mean of tips 1 and 2.'
        live:
          type: boolean
          x-default: false
          description: Follow the sequence until it is closed.
        cycle_timeout_s:
          type: [number, 'null']
          x-default: 10
          description: A live cycle is complete after this long with no frame.
        alarms: {oneOf: [{$ref: '#/components/schemas/AlarmSettings'}, {type: 'null'}]}
      examples:
        - {dic: {subset_px: 39, step_px: 10}, cod: {behind_tip_mm: [0.3, 1.0]}, growth: {
          method: secant}}
    FullGrowthSettings:
      type: object
      allOf: [{$ref: '#/components/schemas/GrowthSettings'}]
      required: [method, polynomial_points, driving_force, lengths, min_advance_mm, min_delta_K,
        max_delta_K, valid_only]
    FullSettings:
      type: object
      description: Settings with their defaults filled in.
      allOf: [{$ref: '#/components/schemas/Overrides'}]
      required: [dic, fit, cod, closure, growth, live, cycle_timeout_s, alarms, crack, roi_px,
        holes_px, mm_per_px, material]
      properties:
        dic:
          type: object
          allOf:
            - {$ref: '#/components/schemas/DicSettings'}
            - {$ref: '#/components/schemas/SubsetSettings'}
          required: [method, element_px, regularisation_px, reference, reference_mode, subset_px,
            step_px, shape]
        fit:
          type: object
          allOf: [{$ref: '#/components/schemas/FitSettings'}]
          required: [method, region, inner_mm, outer_mm, flank_mm, side_mm, lambda, terms, tip,
            robust, dilation, exclude_plastic_zone, all_methods_per_frame]
        cod:
          type: object
          allOf: [{$ref: '#/components/schemas/CodSettings'}]
          required: [behind_tip_mm, fixed_to, d_n, flow_stress_MPa]
        closure:
          type: object
          allOf: [{$ref: '#/components/schemas/ClosureSettings'}]
          required: [method, signal, gauge]
        alarms:
          type: object
          allOf: [{$ref: '#/components/schemas/AlarmSettings'}]
          required: [crack_length_mm, delta_K, da_dN_mm, lost_share]
        growth: {$ref: '#/components/schemas/FullGrowthSettings'}
        machine: {$ref: '#/components/schemas/MachineSettings'}
        trial: {type: boolean}
        yielding: {type: string, enum: [auto, monotonic, cyclic]}
        growth_tip: {oneOf: [{type: integer}, {type: string, enum: [mean]}]}
        live: {type: boolean}
        cycle_timeout_s: {type: number}
    LabPatch:
      type: object
      properties:
        name: {type: string}
        storage_limit_bytes: {type: [number, 'null'], description: A null limit is none.}
        queued_jobs_limit:
          type: [number, 'null']
          description: 'Past it, new analyses are refused.'
        requests_per_s: {type: [number, 'null']}
    LabInput:
      type: object
      allOf: [{$ref: '#/components/schemas/LabPatch'}]
      required: [name]
      examples: [{name: Fatigue lab}]
    TokenInput:
      type: object
      required: [name, role]
      properties:
        name: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        expires_in_s: {type: [number, 'null']}
      examples: [{name: rig 2, role: upload}]
    SimulationOrder:
      type: object
      description: >-
        The geometry is MT or SET, with height_mm. What is left out comes from the test that
        analysis_id names.
      properties:
        boundaries: {type: string, enum: [ideal, measured], x-default: ideal}
        analysis_id:
          type: [string, 'null']
          description: 'A test to compare with, fit the law to, or take boundaries from.'
        max_N: {type: [number, 'null']}
        min_N: {type: [number, 'null']}
        from_mm: {type: [number, 'null']}
        to_mm: {type: [number, 'null']}
        paris: {oneOf: [{$ref: '#/components/schemas/Law'}, {type: 'null'}]}
        element_mm: {type: [number, 'null'], description: At the tip.}
        steps:
          $ref: '#/components/schemas/IntegerOrAuto'
          x-default: 20
          description: From 2 to 200.
      examples: [{max_N: 500, min_N: 50, from_mm: 3, to_mm: 6, paris: {C_mm: 2.0e-08, m: 3}}]
    StudyOrder:
      type: object
      description: >-
        Each list has up to 16 values; one that is left out gets values that suit the cycle.
      properties:
        cycle: {type: [integer, 'null'], description: By default the first with a K.}
        terms: {type: array, items: {type: integer}}
        outer_mm: {type: array, items: {type: number}, description: Rings.}
        side_mm:
          type: array
          items: {type: number}
          description: Squares; the last is used for lambda.
        lambda:
          type: array
          items: {type: number}
          description: The part of a square behind the tip.
        phi: {type: array, items: {type: number}, description: 'Points per term, by thinning.'}
        subset_px: {type: array, items: {type: integer}, description: Odd.}
      examples: [{terms: [2, 3, 7], subset_px: [21, 39]}]
    QualityOrder:
      type: object
      required: [first]
      properties:
        first: {type: string}
        second: {type: [string, 'null'], description: 'At the same load, for the noise floor.'}
        dic: {oneOf: [{$ref: '#/components/schemas/SubsetSettings'}, {type: 'null'}]}
      examples: [{first: img_0.png, second: img_1.png}]
    LawOrder:
      type: object
      required: [specimen_ids]
      properties:
        law: {type: string, enum: [paris, walker, forman], x-default: paris}
        specimen_ids: {type: array, items: {type: string}, description: Up to 500.}
        growth: {oneOf: [{$ref: '#/components/schemas/GrowthSettings'}, {type: 'null'}]}
        K_c: {type: [number, 'null'], description: Forman's; fitted if it is left out.}
      examples: [{law: walker, specimen_ids: [5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10]}]
    LifeOrder:
      type: object
      description: 'Give the law''s constants, or specimen_ids to fit them to.'
      required: [geometry, from_mm, to_mm, min_N, max_N]
      properties:
        law: {type: string, enum: [paris, walker, forman], x-default: paris}
        specimen_ids: {type: array, items: {type: string}, description: Up to 500.}
        growth: {oneOf: [{$ref: '#/components/schemas/GrowthSettings'}, {type: 'null'}]}
        K_c: {type: [number, 'null'], description: Forman's; fitted if it is left out.}
        C_mm: {type: [number, 'null']}
        m: {type: [number, 'null']}
        gamma: {type: [number, 'null'], description: Walker's.}
        geometry: {$ref: '#/components/schemas/GeometryInput'}
        material: {oneOf: [{$ref: '#/components/schemas/MaterialInput'}, {type: 'null'}]}
        from_mm: {type: number}
        to_mm: {type: number}
        min_N: {type: number}
        max_N: {type: number}
      examples:
        - {C_mm: 1.0e-07, m: 3, geometry: {type: MT, width_mm: 160, thickness_mm: 2.5},
          from_mm: 9, to_mm: 49, max_N: 20000, min_N: 2000}
    InitiationOrder:
      type: object
      description: 'Give history, or nominal and chaboche.'
      required: [material]
      properties:
        material: {$ref: '#/components/schemas/StrainLife'}
        k: {$ref: '#/components/schemas/NumberOrAuto', x-default: auto}
        history:
          type: array
          maxItems: 400
          description: One cycle.
          items:
            type: object
            required: [stress_MPa, strain]
            properties:
              stress_MPa:
                type: array
                items: {type: number}
                description: 'xx, yy, zz, xy, yz, xz, with z normal to the surface.'
              strain:
                type: array
                items: {type: number}
                description: 'The same, with engineering shears.'
        nominal:
          type: [object, 'null']
          properties:
            axial_max_MPa: {type: [number, 'null'], x-default: 0}
            axial_min_MPa: {type: [number, 'null'], x-default: 0}
            shear_max_MPa: {type: [number, 'null'], x-default: 0}
            shear_min_MPa: {type: [number, 'null'], x-default: 0}
            phase_deg: {type: [number, 'null'], x-default: 0, description: By which the shear lags.}
            axial_notch_factor: {type: [number, 'null'], x-default: 1}
            shear_notch_factor: {type: [number, 'null'], x-default: 1}
        chaboche: {$ref: '#/components/schemas/Chaboche'}
      examples:
        - {material: {E_MPa: 206000, G_MPa: 78000, poisson_ratio: 0.3, yield_MPa: 386,
          cyclic_yield_MPa: 321.3, sigma_f_MPa: 564.4, b: -0.0576, epsilon_f: 0.1554,
          c: -0.4658, tau_f_MPa: 486.9, b_gamma: -0.0668, gamma_f: 0.0662, c_gamma: -0.3191},
          nominal: {axial_max_MPa: 200, axial_min_MPa: -200, axial_notch_factor: 2.5},
          chaboche: {yield_MPa: 200, C_MPa: [60000, 8000], gamma: [600, 40]}}
    StrainLife:
      type: object
      description: The last five serve only for a k that follows the life.
      required: [E_MPa, poisson_ratio, yield_MPa, tau_f_MPa, b_gamma, gamma_f, c_gamma]
      properties:
        E_MPa: {type: number}
        poisson_ratio: {type: number}
        G_MPa: {type: [number, 'null']}
        yield_MPa: {type: number}
        tau_f_MPa: {type: number}
        b_gamma: {type: number}
        gamma_f: {type: number}
        c_gamma: {type: number}
        cyclic_yield_MPa: {type: [number, 'null']}
        sigma_f_MPa: {type: [number, 'null']}
        b: {type: [number, 'null']}
        epsilon_f: {type: [number, 'null']}
        c: {type: [number, 'null']}
    Chaboche:
      type: [object, 'null']
      required: [yield_MPa, C_MPa, gamma]
      properties:
        yield_MPa: {type: number}
        C_MPa: {type: array, items: {type: number}, description: Up to five.}
        gamma: {type: array, items: {type: number}, description: One for each C.}
    NotchModelOrder:
      type: object
      description: >-
        A flat wall with a hole through it. Without chaboche, the hardening is fitted to cyclic_curve; without that, to the
        curve that the material's axial constants imply.
      required: [nominal, material]
      properties:
        hole_diameter_mm: {type: [number, 'null'], description: By default the specimen's.}
        thickness_mm: {type: [number, 'null'], description: "By default the specimen's. From 0.02 to 100 diameters."}
        nominal:
          type: object
          description: Sines of stress far from the hole. x is the axis of tension.
          properties:
            axial_max_MPa: {type: [number, 'null'], x-default: 0}
            axial_min_MPa: {type: [number, 'null'], x-default: 0}
            shear_max_MPa: {type: [number, 'null'], x-default: 0}
            shear_min_MPa: {type: [number, 'null'], x-default: 0}
            phase_deg: {type: [number, 'null'], x-default: 0, description: By which the shear lags.}
        material: {$ref: '#/components/schemas/StrainLife'}
        k: {$ref: '#/components/schemas/NumberOrAuto', x-default: auto}
        chaboche: {$ref: '#/components/schemas/Chaboche'}
        cyclic_curve:
          type: [object, 'null']
          description: Stress amplitude against plastic strain amplitude.
          properties:
            flow_curve: {$ref: '#/components/schemas/FlowCurve'}
            ramberg_osgood: {$ref: '#/components/schemas/RambergOsgood'}
        mesh:
          type: object
          description: >-
            Elements round half the hole, out from it, and through half the wall. There may be 3000, and 5,000,000 when
            multiplied by steps_per_cycle and max_cycles.
          properties:
            round: {type: integer, minimum: 6, x-default: 12}
            radial: {type: integer, minimum: 6, x-default: 8}
            through: {type: integer, minimum: 2, x-default: 3}
        steps_per_cycle:
          $ref: '#/components/schemas/NumberOrAuto'
          description: Even, from 8 to 400. auto is 12 in phase, and 40 out of phase.
        max_cycles: {type: integer, minimum: 1, x-default: 300, description: It stops sooner once the loop has settled.}
      examples:
        - {hole_diameter_mm: 0.42, thickness_mm: 2, nominal: {axial_max_MPa: 240, axial_min_MPa: 24},
          material: {E_MPa: 206000, G_MPa: 78000, poisson_ratio: 0.3, yield_MPa: 386,
          cyclic_yield_MPa: 321.3, sigma_f_MPa: 564.4, b: -0.0576, epsilon_f: 0.1554,
          c: -0.4658, tau_f_MPa: 486.9, b_gamma: -0.0668, gamma_f: 0.0662, c_gamma: -0.3191}}
    NotchModel:
      description: 'The members after `inputs` come once it is done. A list has neither them nor `inputs`.'
      type: object
      allOf: [{$ref: '#/components/schemas/Task'}]
      required: [settings]
      properties:
        settings: {$ref: '#/components/schemas/NotchModelOrder'}
        inputs:
          type: object
          required: [curve_misfit, flags]
          properties:
            curve_misfit:
              type: [number, 'null']
              description: The rms share by which the fitted settings.chaboche misses the cyclic curve.
            flags: {$ref: '#/components/schemas/Flags'}
        simulated_cycles: {type: integer}
        worst_point:
          type: object
          description: The place of the hole's bore with the shortest life.
          required: [angle_deg, depth_mm, ratchet_strain]
          properties:
            angle_deg: {type: number, description: 'From x toward y, from 0 to 180.'}
            depth_mm: {type: number, description: Below either face.}
            ratchet_strain: {type: [number, 'null'], description: The hoop strain that it gained in the last cycle.}
        life: {$ref: '#/components/schemas/InitiationLife'}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
      examples:
        - {id: 0b6f1c52-7c0e-4f5d-9d1a-3e8a41c7b209, status: done, progress: 1, error: null,
          specimen_id: 5d2c9e70-1a43-4b8e-8f06-92c4d7a3e1b5, sequence_id: null, analysis_id: null, version: 0.1.0,
          created_at: '2026-12-25T09:15:04Z', ended_at: '2026-12-25T09:15:08Z',
          settings: {hole_diameter_mm: 0.42, thickness_mm: 2, nominal: {axial_max_MPa: 240, axial_min_MPa: 24},
          material: {E_MPa: 206000, poisson_ratio: 0.3, yield_MPa: 386, tau_f_MPa: 486.9, b_gamma: -0.0668,
          gamma_f: 0.0662, c_gamma: -0.3191}, chaboche: {yield_MPa: 206.09, C_MPa: [165410, 43321, 17188, 5932.1,
          2417.7], gamma: [4000, 1200, 350, 100, 0]}}, inputs: {curve_misfit: 0.0014, flags: []},
          simulated_cycles: 69, worst_point: {angle_deg: 90, depth_mm: 0.34, ratchet_strain: 3.7e-06},
          flags: [], trust: good}
    NotchModelPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/NotchModel'}}
        next: {$ref: '#/components/schemas/NextPage'}
    KMethod:
      type: [string, 'null']
      enum: [williams, integrated, fem, shape, null]
      description: >-
        The one method that K, T and all that is derived from them come from. Null while the result
        is pending.
    SeriesTerm:
      type: object
      required: [n, a, b]
      properties:
        n: {type: integer}
        a: {type: [number, 'null']}
        b: {type: [number, 'null']}
    Edge:
      type: object
      description: >-
        A line where the material ends. A hole's returns to its first point; any other runs from the
        view's border to the view's border. It has at most 128 points.
      properties:
        points_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
        points_mm:
          type: [array, 'null']
          items: {$ref: '#/components/schemas/Pair'}
          description: 'In place of `points_px`, for fields in millimetres; y is up.'
      examples:
        - {points_px: [[-5, 330], [260, 330], [402, 413], [260, 496], [-5, 496]]}
    Intensities:
      type: object
      required: [K_I, K_II, T_MPa]
      properties:
        K_I: {type: [number, 'null']}
        K_II: {type: [number, 'null']}
        T_MPa: {type: [number, 'null']}
    ShapeFit:
      type: object
      description: How the specimen's shape was fitted, in a disc.
      required: [centre_px, radius_px, degree, points, outliers, residual_px, noise_px, cracks]
      properties:
        centre_px: {$ref: '#/components/schemas/OptionalPair'}
        radius_px: {type: [number, 'null']}
        inner_px: {type: [number, 'null'], description: Left out round a tip by a setting.}
        edge_shift_px: {type: [number, 'null'], description: By which roughly known edges were moved out.}
        residual_px: {type: [number, 'null']}
        noise_px: {type: [number, 'null']}
        centre_mm: {$ref: '#/components/schemas/OptionalPair'}
        radius_mm: {type: [number, 'null']}
        inner_mm: {type: [number, 'null']}
        edge_shift_mm: {type: [number, 'null']}
        residual_mm: {type: [number, 'null']}
        noise_mm: {type: [number, 'null']}
        degree: {type: integer, description: Of the loads from afar.}
        contact: {type: boolean, description: A pressure between the cracks' faces was fitted too.}
        points: {type: integer}
        outliers: {type: integer}
        cracks:
          type: array
          description: 'The first crack, and then the others, branches among them.'
          items:
            type: object
            required: [tip_px, range, sd, opens]
            properties:
              tip_px: {$ref: '#/components/schemas/OptionalPair'}
              tip_sd_px: {type: [number, 'null']}
              tip_mm: {$ref: '#/components/schemas/OptionalPair'}
              tip_sd_mm: {type: [number, 'null']}
              crack_angle_deg: {type: [number, 'null']}
              range: {$ref: '#/components/schemas/Intensities'}
              sd: {$ref: '#/components/schemas/Intensities'}
              model_sd: {$ref: '#/components/schemas/Intensities'}
              opens: {type: boolean, description: It counts among `tips`.}
              unsure: {type: boolean}
      examples:
        - {centre_px: [532.6, 412.9], radius_px: 468.2, inner_px: 0, edge_shift_px: 0, degree: 4, points: 5510,
          outliers: 0, residual_px: 0.0046, noise_px: 0.0047, cracks: [{tip_px: [532.6, 412.9], tip_sd_px: 0.3,
          crack_angle_deg: 0, range: {K_I: 12.35, K_II: 0, T_MPa: 8}, sd: {K_I: 0.04, K_II: 0.03, T_MPa: 1},
          opens: true, unsure: false}]}
    WilliamsFit:
      type: object
      required: [region, terms, uniform_shear, points, outliers, phi, residual_px, noise_px,
        misfit, model_sd, rotation_deg, dilation, coefficients, outline_px]
      properties:
        region:
          type: object
          required: [shape, inner_px, flank_px, outer_px, side_px, lambda]
          properties:
            shape: {type: string, enum: [ring, square]}
            inner_px: {type: [number, 'null']}
            flank_px: {type: [number, 'null']}
            outer_px: {type: [number, 'null']}
            side_px: {type: [number, 'null']}
            lambda: {type: [number, 'null']}
            inner_mm: {type: [number, 'null']}
            flank_mm: {type: [number, 'null']}
            outer_mm: {type: [number, 'null']}
            side_mm: {type: [number, 'null']}
        terms: {type: integer}
        uniform_shear: {type: boolean}
        points: {type: integer}
        outliers: {type: integer}
        phi: {type: [number, 'null'], description: Points per term.}
        residual_px: {type: [number, 'null']}
        noise_px: {type: [number, 'null']}
        misfit: {type: [number, 'null'], description: The residual over the singular term.}
        model_sd: {$ref: '#/components/schemas/Intensities'}
        rotation_deg: {type: [number, 'null']}
        dilation: {type: [number, 'null']}
        coefficients:
          type: array
          items: {$ref: '#/components/schemas/SeriesTerm'}
          description: In MPa mm^(1 - n/2).
        outline_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
        residual_mm: {type: [number, 'null']}
        noise_mm: {type: [number, 'null']}
        outline_mm: {type: array, items: {$ref: '#/components/schemas/Pair'}}
      description: How the series was fitted.
    Integrals:
      type: object
      required: [J_N_per_mm, J_spread_N_per_mm, K_from_J, K_I, K_II, T_MPa, domains, bueckner_chen]
      properties:
        J_N_per_mm: {type: [number, 'null']}
        J_spread_N_per_mm: {type: [number, 'null']}
        K_from_J: {type: [number, 'null']}
        K_I: {type: [number, 'null']}
        K_II: {type: [number, 'null']}
        T_MPa: {type: [number, 'null']}
        domains:
          type: array
          items:
            type: object
            required: [inner_px, outer_px, J_N_per_mm]
            properties:
              inner_px: {type: [number, 'null']}
              outer_px: {type: [number, 'null']}
              J_N_per_mm: {type: [number, 'null']}
              inner_mm: {type: [number, 'null']}
              outer_mm: {type: [number, 'null']}
        bueckner_chen: {type: array, items: {$ref: '#/components/schemas/SeriesTerm'}}
    Cjp:
      type: object
      required: [K_F, K_R, K_S, K_II, T_MPa]
      properties:
        K_F: {type: [number, 'null']}
        K_R: {type: [number, 'null']}
        K_S: {type: [number, 'null']}
        K_II: {type: [number, 'null']}
        T_MPa: {type: [number, 'null']}
    Flanks:
      type: object
      description: K from the jump between the crack's faces, between two distances behind the tip.
      required: [K_I, K_I_sd, K_II, K_II_sd, from_px, to_px]
      properties:
        K_I: {type: [number, 'null']}
        K_I_sd: {type: [number, 'null']}
        K_II: {type: [number, 'null']}
        K_II_sd: {type: [number, 'null']}
        from_px: {type: [number, 'null']}
        to_px: {type: [number, 'null']}
        from_mm: {type: [number, 'null']}
        to_mm: {type: [number, 'null']}
      examples:
        - {K_I: 12.71, K_I_sd: 0.09, K_II: 0.03, K_II_sd: 0.07, from_px: 39, to_px: 233}
    Pointwise:
      type: object
      description: Medians of K at each point, with the other fitted terms taken out.
      required: [K_from_u, K_from_v]
      properties: {K_from_u: {type: [number, 'null']}, K_from_v: {type: [number, 'null']}}
    PlasticZone:
      type: object
      required: [K_peak, irwin_mm, cyclic_mm, dugdale_mm, supersingular_mm, von_mises_ahead_mm,
        von_mises_reach_mm, von_mises_area_mm2, contour_px]
      properties:
        K_peak: {type: [number, 'null']}
        irwin_mm: {type: [number, 'null']}
        cyclic_mm: {type: [number, 'null']}
        dugdale_mm: {type: [number, 'null']}
        supersingular_mm: {type: [number, 'null']}
        measured_monotonic_mm: {type: [number, 'null'], description: 'With a flow curve: yielded ahead of the tip in a first loading.'}
        measured_cyclic_mm: {type: [number, 'null'], description: The same in a reversal.}
        von_mises_ahead_mm: {type: [number, 'null']}
        von_mises_reach_mm: {type: [number, 'null']}
        von_mises_area_mm2: {type: [number, 'null']}
        contour_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
        contour_mm: {type: array, items: {$ref: '#/components/schemas/Pair'}}
    Gauge:
      type: object
      required: [behind_tip_mm, opening_mm, sliding_mm, magnitude_mm]
      properties:
        behind_tip_mm: {type: [number, 'null']}
        opening_mm: {type: [number, 'null']}
        sliding_mm: {type: [number, 'null']}
        magnitude_mm: {type: [number, 'null']}
    Ctod:
      type: object
      required: [delta_ctod_mm, delta_ctod_45_mm, ctoa_deg, delta_J_N_per_mm, K_max, flags]
      properties:
        delta_ctod_mm: {type: [number, 'null']}
        delta_ctod_45_mm: {type: [number, 'null']}
        ctoa_deg: {type: [number, 'null']}
        delta_J_N_per_mm: {type: [number, 'null'], description: From the CTOD.}
        K_max: {type: [number, 'null'], description: From the CTOD.}
        flags: {$ref: '#/components/schemas/Flags'}
    Tip:
      type: object
      required: [crack_length_mm, crack_length_sd_mm, projected_length_mm, tip_px, tip_sd_px,
        crack_angle_deg, delta_K_I, delta_K_I_sd, delta_K_II, delta_K_II_sd, delta_T_MPa,
        delta_T_sd_MPa, delta_J_N_per_mm, delta_K_equivalent, mode_mixity_deg, kink_angle_deg,
        williams, integrals, cjp, pointwise, plastic_zone, cod, crack_profile, ctod,
        method, flags, trust]
      properties:
        crack_length_mm:
          type: [number, 'null']
          description: 'Along the path. For a centre crack, from the centre.'
        crack_length_sd_mm: {type: [number, 'null']}
        crack_length_scatter_mm:
          type: [number, 'null']
          description: The part of that sd which differs from cycle to cycle, and so counts in an advance.
        projected_length_mm: {type: [number, 'null'], description: 'On the axis of its notch, or else on its first direction.'}
        frame_region_px:
          type: [array, 'null']
          items: {$ref: '#/components/schemas/Pair'}
          description: 'With one frame a cycle, when `williams` is null, the outline of that frame''s fit.'
        frame_region_mm: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
        tip_px:
          $ref: '#/components/schemas/OptionalPair'
          description: Where the material ends, in the cycle's reference frame. Length, gauges and rates count from it.
        tip_sd_px:
          type: [number, 'null']
          description: Where that end is not seen, as in an imported field, it covers the distance to it.
        effective_tip_px:
          $ref: '#/components/schemas/OptionalPair'
          description: Where the elastic fit puts the tip. Closure draws it back, and yielding pushes it ahead.
          examples: [[236.4, 257.8]]
        effective_tip_sd_px: {type: [number, 'null']}
        effective_tip_mm: {$ref: '#/components/schemas/OptionalPair'}
        effective_tip_sd_mm: {type: [number, 'null']}
        crack_angle_deg: {type: [number, 'null']}
        method: {$ref: '#/components/schemas/KMethod'}
        delta_K_I: {type: [number, 'null']}
        delta_K_I_sd:
          type: [number, 'null']
          description: Includes the tip's error and the spread over regions and terms.
        delta_K_I_stated:
          type: [number, 'null']
          description: '`delta_K_I` carried from the frames'' loads to the stated ones, allowing for closure. Growth uses it.'
          examples: [12.61]
        delta_K_II: {type: [number, 'null']}
        delta_K_II_sd: {type: [number, 'null']}
        delta_K_III:
          type: [number, 'null']
          description: 'With two cameras and an isotropic material. Positive if the +x2 face rises toward them.'
          examples: [3.02]
        delta_K_III_sd: {type: [number, 'null'], examples: [0.04]}
        curvature_per_mm:
          type: [number, 'null']
          description: 'With two cameras: the greater curvature of the surface round the tip, positive if convex.'
          examples: [0.0833]
        delta_T_MPa: {type: [number, 'null']}
        delta_T_sd_MPa: {type: [number, 'null']}
        delta_J_N_per_mm: {type: [number, 'null'], description: 'From the domain integral, or from the fitted shape where no ring is clear; with a flow curve, elastic-plastic.'}
        delta_K_equivalent: {type: [number, 'null'], description: 'Tanaka''s, with delta_K_III if that is known.'}
        mode_mixity_deg: {type: [number, 'null']}
        kink_angle_deg: {type: [number, 'null'], description: By the largest tangential stress.}
        shape: {oneOf: [{$ref: '#/components/schemas/ShapeFit'}, {type: 'null'}]}
        williams: {oneOf: [{$ref: '#/components/schemas/WilliamsFit'}, {type: 'null'}]}
        integrals: {oneOf: [{$ref: '#/components/schemas/Integrals'}, {type: 'null'}]}
        cjp: {oneOf: [{$ref: '#/components/schemas/Cjp'}, {type: 'null'}]}
        pointwise: {oneOf: [{$ref: '#/components/schemas/Pointwise'}, {type: 'null'}]}
        flanks: {oneOf: [{$ref: '#/components/schemas/Flanks'}, {type: 'null'}]}
        plastic_zone: {oneOf: [{$ref: '#/components/schemas/PlasticZone'}, {type: 'null'}]}
        cod:
          type: array
          items: {$ref: '#/components/schemas/Gauge'}
          description: The range of the jump between the faces at each gauge.
        crack_profile: {type: array, items: {$ref: '#/components/schemas/Gauge'}}
        ctod: {$ref: '#/components/schemas/Ctod'}
        number: {$ref: '#/components/schemas/TipNumber'}
        opening_load_N: {type: [number, 'null'], description: 'From this tip''s own loop.', examples: [448.6]}
        delta_K_eff: {type: [number, 'null'], description: K at maximum load less K at opening., examples: [8.35]}
        K_max: {type: [number, 'null'], description: Extrapolated from zero load., examples: [15.17]}
        opening_load_sd_N: {type: [number, 'null']}
        closing_load_N: {type: [number, 'null']}
        plastic_delta_ctod_mm:
          type: [number, 'null']
          description: How far the loop at the tip leaves its elastic line. Null without both branches.
          examples: [0.0011]
        plastic_delta_ctod_sd_mm: {type: [number, 'null']}
        contact:
          type: array
          description: On rising load, from the tip to the furthest place where the faces touch. Empty with no closure.
          items:
            type: object
            required: [load_N, length_mm]
            properties:
              load_N: {type: number}
              length_mm: {type: number}
          examples: [[{load_N: 3230, length_mm: 0.43}, {load_N: 4760, length_mm: 0.14}, {load_N: 7100, length_mm: 0}]]
        delta_K_eff_sd: {type: [number, 'null']}
        U: {type: [number, 'null'], description: '(P_max - P_op) / (P_max - P_min), with a negative P_min as 0.'}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
        tip_mm:
          $ref: '#/components/schemas/OptionalPair'
          description: >-
            For a field in millimetres, with y up. Each position or length under `_px` is then null,
            and is given under `_mm`.
        tip_sd_mm: {type: [number, 'null']}
    TipNumber:
      type: [integer, 'null']
      description: >-
        A crack keeps it through the test. The first is 1, and the one across the hole or centre is 2;
        branches count from 3. Null beyond 8.
    CycleSummary:
      type: object
      description: A cycle's headline values.
      required: [cycle, sequence_id, analysis_id, provisional, frame_count, low_frame, high_frame,
        load_min_N, load_max_N, crack_length_mm, crack_length_sd_mm, delta_K_I, delta_K_I_sd,
        delta_K_II, delta_K_nominal, delta_K_eff, K_max, opening_load_N, flags, trust]
      properties:
        cycle: {type: integer}
        sequence_id: {type: string}
        analysis_id: {type: string}
        provisional: {type: boolean, description: 'The analysis has not ended, so this may change.'}
        frame_count: {type: integer}
        low_frame:
          type: [string, 'null']
          description: The frame at the lowest load. An analysis with no frames lists its machine
            records' cycles, which have none.
        high_frame: {type: [string, 'null'], description: The frame at the highest load.}
        load_min_N: {type: [number, 'null']}
        load_max_N: {type: [number, 'null']}
        crack_length_mm: {type: [number, 'null']}
        crack_length_sd_mm: {type: [number, 'null']}
        delta_K_I: {type: [number, 'null']}
        delta_K_I_sd: {type: [number, 'null']}
        delta_K_II: {type: [number, 'null']}
        delta_K_nominal: {type: [number, 'null'], description: From the handbook.}
        delta_K_eff: {type: [number, 'null'], description: K at maximum load less K at opening.}
        K_max: {type: [number, 'null'], description: Extrapolated from zero load.}
        opening_load_N: {type: [number, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
    Cycle:
      description: The members of a Tip are those of its first tip.
      type: object
      allOf: [{$ref: '#/components/schemas/CycleSummary'}, {$ref: '#/components/schemas/Tip'}]
      required: [nominal_min_N, nominal_max_N, torque_min_N_m, torque_max_N_m, K_max_nominal,
        delta_K_irwin, K_max_irwin, nominal_difference, opening_load_sd_N, closing_load_N,
        delta_K_eff_sd, U, closure_methods, tips, origin_px, crack_path_px, position_unit,
        reference, subset_px, step_px, lost_share, error]
      properties:
        nominal_min_N: {type: [number, 'null']}
        nominal_max_N: {type: [number, 'null'], description: The load of the handbook values.}
        load_lag_deg:
          type: [number, 'null']
          description: How far the images lag their logged loads; negative for a lead. Null without
            logged loads on both branches of a loop. Corrected for if it is significant.
          examples: [4.97]
        load_lag_sd_deg: {type: [number, 'null']}
        channels: {$ref: '#/components/schemas/Channels'}
        torque_min_N_m: {type: [number, 'null']}
        torque_max_N_m: {type: [number, 'null']}
        K_max_nominal: {type: [number, 'null']}
        delta_K_irwin:
          type: [number, 'null']
          description: 'From the handbook, at the length plus Irwin''s radius.'
        K_max_irwin: {type: [number, 'null']}
        nominal_difference:
          type: [number, 'null']
          description: 'Measured less handbook K, over handbook K.'
        delta_K_II_nominal:
          type: [number, 'null']
          description: 'The size of the nominal range of K_II, for a tube or a beam with offsets; otherwise 0.'
        second_delta_K_nominal:
          type: [number, 'null']
          description: 'Of tip 2, where two cracks start from a hole. The other nominal values are then those of tip 1.'
        closure_methods: {$ref: '#/components/schemas/ClosureMethods'}
        tips:
          type: array
          items: {$ref: '#/components/schemas/Tip'}
          description: 'One for each tip in view, by rising `number`.'
        origin_px: {$ref: '#/components/schemas/OptionalPair'}
        crack_path_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
        other_paths:
          type: array
          description: 'Of the cracks beside the first, each from its root to its tip.'
          items:
            type: object
            required: [points_px, is_branch]
            properties:
              points_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
              points_mm: {type: [array, 'null'], items: {$ref: '#/components/schemas/Pair'}}
              number: {$ref: '#/components/schemas/TipNumber'}
              is_branch: {type: boolean, description: It starts on another crack.}
        outline:
          type: array
          description: The edges that were found or given, in the images' own pixels even with a lens. A sequence takes them back as they are.
          items: {$ref: '#/components/schemas/Edge'}
        position_unit:
          type: string
          enum: [px, mm]
          description: Which of the two members holds each position.
        reference: {type: [string, 'null']}
        subset_px: {type: [integer, 'null']}
        step_px: {type: [integer, 'null']}
        lost_share:
          type: [number, 'null']
          description: Of the points that could have been measured.
        error: {type: [string, 'null'], description: Why it failed.}
        origin_mm: {$ref: '#/components/schemas/OptionalPair'}
        crack_path_mm: {type: array, items: {$ref: '#/components/schemas/Pair'}}
      examples:
        - {cycle: 1, sequence_id: a762a1ac-a25a-4dec-8436-9842db7906d1, analysis_id: 34dc8d40-5203-4ce2-b226-ba186c5c7c1e,
          provisional: false, frame_count: 21, low_frame: img_00000.tif, high_frame: img_00010.tif,
          load_min_N: 716.06, load_max_N: 7160.6, nominal_min_N: 716.06, nominal_max_N: 7160.6,
          torque_min_N_m: null, torque_max_N_m: null, crack_length_mm: 14.997, crack_length_sd_mm: 0.005284,
          projected_length_mm: 14.997, tip_px: [245.08, 257.8], tip_sd_px: 0.5284,
          method: williams, crack_angle_deg: 0.034404, delta_K_I: 12.576, delta_K_I_sd: 0.066236, delta_K_II: 0.00022987,
          delta_K_II_sd: 0.010391, delta_T_MPa: 22.721, delta_T_sd_MPa: 0.53902, delta_J_N_per_mm: 2.167,
          delta_K_equivalent: 12.576, mode_mixity_deg: 0.0010473, kink_angle_deg: -0.0020945,
          williams: {region: {shape: ring, inner_px: 39.0, flank_px: 23.412, outer_px: 309.18,
          side_px: null, lambda: null}, terms: 7, uniform_shear: false, points: 2240,
          outliers: 0, phi: 320.0, residual_px: 0.0047247, noise_px: 0.0044505,
          misfit: 0.0046479, model_sd: {K_I: 0.054624, K_II: 0.00075091, T_MPa: 0.26537},
          rotation_deg: 0.045173, dilation: 8.9686e-06, coefficients: [{n: 4, a: 0.065006,
          b: -0.026661}], outline_px: [[-64.098, 257.99]]}, integrals: {J_N_per_mm: 2.167,
          J_spread_N_per_mm: 0.066184, K_from_J: 12.577, K_I: 12.58, K_II: 0.055075,
          T_MPa: 44.527, domains: [{inner_px: 125.25, outer_px: 159.4, J_N_per_mm: 2.2007}],
          bueckner_chen: [{n: 3, a: -0.18711, b: 0.52882}]}, cjp: {K_F: 12.969,
          K_R: 0.13283, K_S: 0.0071029, K_II: 0.000164, T_MPa: 22.722}, pointwise: {
          K_from_u: 13.022, K_from_v: 12.319}, plastic_zone: {K_peak: 18.022, irwin_mm: 0.48941,
          cyclic_mm: 0.11916, dugdale_mm: 1.2076, supersingular_mm: null, von_mises_ahead_mm: 0.54454,
          von_mises_reach_mm: 0.62707, von_mises_area_mm2: 0.74668, contour_px: [
          [299.47, 254.2]]}, cod: [{behind_tip_mm: 0.8, opening_mm: 0.015488,
          sliding_mm: 4.1094e-05, magnitude_mm: 0.015488}], crack_profile: [{
          behind_tip_mm: 0.93957, opening_mm: 0.016791, sliding_mm: 3.539e-05,
          magnitude_mm: 0.016791}], ctod: {delta_ctod_mm: 0.0069772, delta_ctod_45_mm: 0.0070128,
          ctoa_deg: 0.58138, delta_J_N_per_mm: 2.9072, K_max: 14.641, flags: [intercept_extrapolated]},
          flags: [cycle_inferred], trust: good, delta_K_nominal: 16.197, K_max_nominal: 17.997,
          delta_K_irwin: 16.634, K_max_irwin: 18.482, nominal_difference: -0.22356, delta_K_II_nominal: 0,
          second_delta_K_nominal: null, opening_load_N: 2138.8, opening_load_sd_N: 13.738, closing_load_N: 2147.4,
          delta_K_eff: 12.639, delta_K_eff_sd: 0.074718, K_max: 18.022, U: 0.78034,
          closure_methods: [{method: two_tangents, signal: cod, opening_load_N: 2276.5,
          closing_load_N: 2107.0, U: 0.75787, flags: []}], tips: [], origin_px: [
          95.43, 257.88], crack_path_px: [[245.08, 257.8]], position_unit: px, reference: img_00000.tif,
          subset_px: 39, step_px: 10, lost_share: 0.0, error: null}
    ClosureMethods:
      type: array
      items:
        type: object
        required: [method, signal, opening_load_N, closing_load_N, U, flags]
        properties:
          method: {type: string}
          signal: {type: string}
          opening_load_N: {type: [number, 'null']}
          closing_load_N: {type: [number, 'null']}
          delta_K_eff: {type: [number, 'null'], description: By this method's own U.}
          U: {type: [number, 'null'], description: '(P_max - P_op) / (P_max - P_min), with a negative P_min as 0.'}
          flags: {$ref: '#/components/schemas/Flags'}
    MachineSettings:
      type: object
      description: How the machine records' signals become crack lengths.
      properties:
        gauge:
          type: string
          enum: [front_face, load_line]
          x-default: front_face
          description: Where the clip gauge sits on a CT. On an SEB it is at the mouth.
        gauge_span_mm:
          type: [number, 'null']
          x-default: 0
          description: On an MT, between the gauge's two points, across the crack's middle.
        probe_span_mm:
          type: [number, 'null']
          description: Between the potential probes, for Johnson's formula. It needs a known length.
        potential_table:
          type: array
          items: {$ref: '#/components/schemas/Pair'}
          description: >-
            In place of Johnson's formula: rising rows of potential and length in mm. The potential is
            in volts, or over the reference probe's; with a known length, in any unit.
        known_lengths:
          type: array
          description: Read on the specimen's side. The modulus, or the potential's scale, is fitted to them.
          items:
            type: object
            required: [length_mm]
            properties:
              cycle: {type: [number, 'null'], description: By default the record's first.}
              length_mm: {type: number}
        fronts:
          type: array
          description: Crack fronts on the broken specimen, to which the lengths are corrected.
          items:
            type: object
            required: [lengths_mm]
            properties:
              cycle: {type: [number, 'null'], description: By default the record's last.}
              lengths_mm:
                type: array
                items: {type: number}
                description: Evenly spaced through the thickness. Four or more run from face to face.
        loops_max:
          type: [integer, 'null']
          x-default: 1000
          description: About how many loops of each record are searched for an opening load.
      examples:
        - {known_lengths: [{cycle: 1000, length_mm: 14.25}], fronts: [{lengths_mm: [35.1, 36, 36.2, 36, 35]}]}
    Channels:
      type: object
      description: A machine record's other columns in one cycle, by heading and in the file's units.
      additionalProperties:
        type: object
        required: [mean, min, max]
        properties: {mean: {type: [number, 'null']}, min: {type: [number, 'null']}, max: {type: [number, 'null']}}
    MachineLength:
      type: object
      required: [crack_length_mm, crack_length_sd_mm, correction_mm, flags, trust]
      properties:
        mm_per_N: {type: [number, 'null'], description: 'Of compliance: the slope of unloading.'}
        signal: {type: [number, 'null'], description: 'Of potential: volts, or the ratio to the reference.'}
        crack_length_mm: {type: [number, 'null']}
        crack_length_sd_mm: {type: [number, 'null'], description: From noise alone.}
        correction_mm: {type: [number, 'null'], description: 'To the fronts, and in the length already.'}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
    MachineCycle:
      type: object
      description: A cycle of the machine records. Its main number is `crack_length_mm`.
      required: [cycle, sample_count, crack_length_mm, compliance, potential, channels, flags, trust]
      properties:
        cycle: {type: integer}
        sample_count: {type: integer}
        time_s: {type: [number, 'null']}
        load_min_N: {type: [number, 'null']}
        load_max_N: {type: [number, 'null']}
        nominal_min_N: {type: [number, 'null']}
        nominal_max_N: {type: [number, 'null']}
        crack_length_mm: {type: [number, 'null']}
        crack_length_sd_mm: {type: [number, 'null']}
        delta_K_nominal: {type: [number, 'null']}
        K_max_nominal: {type: [number, 'null']}
        delta_K_eff_sd: {type: [number, 'null']}
        opening_load_N: {type: [number, 'null']}
        opening_load_sd_N: {type: [number, 'null']}
        closing_load_N: {type: [number, 'null']}
        U: {type: [number, 'null']}
        closure_methods: {$ref: '#/components/schemas/ClosureMethods'}
        delta_K_eff: {type: [number, 'null'], description: U times `delta_K_nominal`.}
        compliance: {oneOf: [{$ref: '#/components/schemas/MachineLength'}, {type: 'null'}]}
        potential: {oneOf: [{$ref: '#/components/schemas/MachineLength'}, {type: 'null'}]}
        channels: {$ref: '#/components/schemas/Channels'}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
      examples:
        - {cycle: 2000, sample_count: 60, time_s: 200, load_min_N: 500, load_max_N: 5000, crack_length_mm: 22.48,
          crack_length_sd_mm: 0.001, delta_K_nominal: 16.76, opening_load_N: 1800.2, delta_K_eff: 11.92, U: 0.711,
          compliance: {mm_per_N: 6.15e-05, crack_length_mm: 22.48, crack_length_sd_mm: 0.001, correction_mm: 0,
          flags: [], trust: good}, potential: null, channels: {Oven (°C): {mean: 80.1, min: 80, max: 80.2}},
          flags: [], trust: good}
    MachineCycleSummary:
      type: object
      required: [cycle, compliance, potential, opening_load_N, channels]
      properties:
        cycle: {type: integer}
        compliance: {oneOf: [{$ref: '#/components/schemas/MachineLength'}, {type: 'null'}]}
        potential: {oneOf: [{$ref: '#/components/schemas/MachineLength'}, {type: 'null'}]}
        opening_load_N: {type: [number, 'null']}
        channels: {$ref: '#/components/schemas/Channels'}
    MachineCyclePage:
      type: object
      required: [items, next]
      properties:
        items:
          type: array
          items:
            anyOf:
              - {$ref: '#/components/schemas/MachineCycle'}
              - {$ref: '#/components/schemas/MachineCycleSummary'}
        next: {$ref: '#/components/schemas/NextPage'}
    FrameTip:
      type: object
      description: One frame at one tip.
      required: [K_I, K_I_sd, K_II, K_II_sd, T_MPa, T_sd_MPa, methods, cod, flags, trust]
      properties:
        number: {$ref: '#/components/schemas/TipNumber'}
        K_I: {type: [number, 'null'], description: A change from the reference frame.}
        K_I_sd: {type: [number, 'null']}
        K_II: {type: [number, 'null']}
        K_II_sd: {type: [number, 'null']}
        T_MPa: {type: [number, 'null']}
        T_sd_MPa: {type: [number, 'null']}
        methods:
          type: [object, 'null']
          description: With fit.all_methods_per_frame.
          required: [integrals, cjp, pointwise]
          properties:
            integrals: {oneOf: [{$ref: '#/components/schemas/Integrals'}, {type: 'null'}]}
            cjp: {oneOf: [{$ref: '#/components/schemas/Cjp'}, {type: 'null'}]}
            pointwise: {oneOf: [{$ref: '#/components/schemas/Pointwise'}, {type: 'null'}]}
            flanks: {oneOf: [{$ref: '#/components/schemas/Flanks'}, {type: 'null'}]}
        cod:
          type: array
          items: {$ref: '#/components/schemas/Gauge'}
          description: The jump between the faces at each gauge.
        crack_profile:
          type: array
          description: The opening at stations behind the tip; with images, from 4 px on.
          items:
            type: object
            required: [behind_tip_mm, opening_mm, opening_sd_mm]
            properties:
              behind_tip_mm: {type: number}
              opening_mm: {type: [number, 'null']}
              opening_sd_mm: {type: [number, 'null']}
          examples: [[{behind_tip_mm: 0.02, opening_mm: 0.0027, opening_sd_mm: 0.0002}]]
        K_I_about_tip:
          type: [number, 'null']
          description: >-
            Fitted about the cycle's `tip_px`, where closure has drawn the effective tip back from it.
            Its rise while the crack is open gives `K_max` and `delta_K_eff`.
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
      examples:
        - {number: 2, K_I: 8.34, K_I_sd: 0.07, K_II: -0.003, K_II_sd: 0.02, T_MPa: -152.1, T_sd_MPa: 2.4, methods: null,
          cod: [{behind_tip_mm: 0.4, opening_mm: 0.0072, sliding_mm: 0.0, magnitude_mm: 0.0072}],
          crack_profile: [{behind_tip_mm: 0.04, opening_mm: 0.0024, opening_sd_mm: 0.0002}], K_I_about_tip: null,
          flags: [], trust: good}
    FrameResult:
      description: The members of a FrameTip are those at its cycle's first tip.
      type: object
      allOf: [{$ref: '#/components/schemas/FrameTip'}]
      required: [name, cycle, load_N, torque_N_m, time_s, sha256, reference, measured_points,
        lost_share, error, method]
      properties:
        name: {type: string}
        cycle: {type: [integer, 'null']}
        load_N: {type: [number, 'null']}
        torque_N_m: {type: [number, 'null']}
        time_s: {type: [number, 'null']}
        sha256: {type: string, description: Of the uploaded file.}
        method: {$ref: '#/components/schemas/KMethod'}
        K_III:
          type: [number, 'null']
          description: 'With two cameras and an isotropic material. Positive if the +x2 face rises toward them.'
          examples: [3.02]
        K_III_sd: {type: [number, 'null'], examples: [0.04]}
        epipolar_px:
          type: [number, 'null']
          description: 'With two cameras: the median distance of the matches from their epipolar lines.'
          examples: [0.03]
        J_N_per_mm:
          type: [number, 'null']
          description: 'With a flow curve: elastic-plastic J, from the reference frame.'
          examples: [16.22]
        J_sd_N_per_mm: {type: [number, 'null'], description: Among its rings., examples: [0.08]}
        yielded_ahead_mm:
          type: [number, 'null']
          description: 'With a flow curve: how far ahead of the tip the material has yielded.'
          examples: [2.79]
        effective_tip_px:
          $ref: '#/components/schemas/OptionalPair'
          description: >-
            This frame's own, where the cycle's two tips differ and the frame shows one. If yielding
            has pushed it ahead of `tip_px`, K is fitted about it.
          examples: [[458.6, 403.0]]
        effective_tip_mm: {$ref: '#/components/schemas/OptionalPair'}
        other_tips:
          type: array
          items: {$ref: '#/components/schemas/FrameTip'}
          description: At the cycle's other tips. Empty if the frame could not be measured.
        reference: {type: [string, 'null']}
        measured_points: {type: integer}
        lost_share:
          type: [number, 'null']
          description: Of the points that could have been measured.
        error: {type: [string, 'null'], description: Why it failed.}
      examples:
        - {name: a.csv, cycle: 1, load_N: null, torque_N_m: null, time_s: null, sha256: 04b8b7e8ea5cef84c4899bb8a6e7202c81bed52c04346a7047a580d2a118cde9,
          method: williams, K_I: 10.0, K_I_sd: 0.0070632, K_II: -0.016803, K_II_sd: 0.0079933, T_MPa: -39.895,
          T_sd_MPa: 0.8757, methods: {integrals: {J_N_per_mm: 1.4286, J_spread_N_per_mm: 5.0069e-05,
          K_from_J: 10.0, K_I: 10.0, K_II: 0.011424, T_MPa: -80.138, domains: [
          {inner_px: null, outer_px: null, J_N_per_mm: 1.4286, inner_mm: 0.005342,
          outer_mm: 0.0067989}], bueckner_chen: [{n: 3, a: 3.2859, b: -1.0578}]},
          cjp: {K_F: 10.0, K_R: -8.7326e-06, K_S: 0.00016463, K_II: -0.016803, T_MPa: -39.858},
          pointwise: {K_from_u: 9.9754, K_from_v: 10.028}}, cod: [{behind_tip_mm: 0.00178,
          opening_mm: 0.00060824, sliding_mm: -7.9368e-06, magnitude_mm: 0.00060829}],
          reference: null, measured_points: 8281, lost_share: 0.0, error: null, flags: [
          cycle_inferred], trust: good}
    Analysis:
      type: object
      required: [id, specimen_id, sequence_id, status, progress, error, live, stale, reported,
        frame_count, frames_done, reference_mode, reference, cycle_numbers, settings,
        inputs, mask_sha256, crack_lengths_sha256, version, created_at, started_at,
        ended_at]
      properties:
        id: {type: string}
        specimen_id: {type: string}
        sequence_id: {type: string}
        status: {$ref: '#/components/schemas/Status'}
        progress: {type: number, description: From 0 to 1.}
        error: {type: [string, 'null'], description: Why it failed.}
        live: {type: boolean}
        stale: {type: boolean, description: Its inputs have changed since it copied them.}
        corrections: {type: array, items: {$ref: '#/components/schemas/Correction'}, description: Those that it took in.}
        reported: {type: boolean, description: Its results are those of its sequence.}
        frame_count: {type: integer}
        frames_done: {type: integer}
        cycles_by_trust:
          oneOf: [{$ref: '#/components/schemas/CyclesByTrust'}, {type: 'null'}]
          description: Set once it has ended. An analysis is `done` even if no cycle is good.
        reference_mode:
          type: [string, 'null']
          enum: [cycle, fixed, updating, imported, null]
        reference: {type: [string, 'null']}
        cycle_numbers:
          type: [string, 'null']
          enum: [given, single, counted, uncounted, null]
          description: All but `given` are inferred.
        settings: {$ref: '#/components/schemas/FullSettings'}
        inputs:
          type: object
          description: The specimen and the sequence as they were copied.
          required: [specimen, sequence]
          properties:
            specimen: {$ref: '#/components/schemas/SpecimenInput'}
            sequence: {$ref: '#/components/schemas/View'}
        mask_sha256: {type: [string, 'null']}
        crack_lengths_sha256: {type: [string, 'null']}
        machine:
          type: [object, 'null']
          description: Set once its machine records are reduced to cycles.
          required: [records, cycle_count, lengths, effective_modulus_MPa, channels]
          properties:
            records:
              type: array
              items: {type: object, properties: {name: {type: string}, sha256: {type: string}}}
            cycle_count: {type: integer}
            lengths:
              type: [string, 'null']
              enum: [compliance, potential, null]
              description: What gives those cycles their `crack_length_mm`.
            effective_modulus_MPa: {type: [number, 'null'], description: The one that compliance used.}
            channels: {type: array, items: {type: string}}
        version: {type: string, description: Of the program that made it.}
        imported:
          type: [object, 'null']
          description: 'Set if its results were read from an archive, and not measured here.'
          properties: {original_id: {type: string}, archive_sha256: {type: string}}
        created_at: {$ref: '#/components/schemas/Time'}
        started_at: {$ref: '#/components/schemas/OptionalTime'}
        ended_at: {$ref: '#/components/schemas/OptionalTime'}
      examples:
        - {id: 2747ad98-1c54-4ed3-aa7c-f13398939782, specimen_id: 068bec28-388c-4906-9991-22bb6f957760,
          sequence_id: e18fb337-e29d-4a18-98d9-73057a9ab090, status: done, progress: 1.0,
          error: null, live: true, stale: false, reported: true, frame_count: 10,
          frames_done: 10, reference_mode: cycle, reference: null, cycle_numbers: given,
          settings: {dic: {method: subset, subset_px: 39, step_px: 10, shape: affine, element_px: 16,
          regularisation_px: 0, reference: null, reference_mode: auto}, fit: {method: williams,
          region: ring, inner_mm: auto, outer_mm: auto, flank_mm: auto, side_mm: auto, lambda: 0.25,
          terms: auto, tip: fitted, robust: true, dilation: true, exclude_plastic_zone: false,
          all_methods_per_frame: false}, cod: {behind_tip_mm: [], fixed_to: tip, d_n: 0.78,
          flow_stress_MPa: null}, closure: {method: auto, signal: K, gauge: 0}, growth: {
          method: secant, polynomial_points: 7, driving_force: auto, lengths: auto,
          min_advance_mm: auto, min_delta_K: null, max_delta_K: null, valid_only: false}, live: true,
          cycle_timeout_s: 10, alarms: {crack_length_mm: null, delta_K: null, da_dN_mm: null,
          lost_share: 0.5}, crack: null, roi_px: null, holes_px: null, mm_per_px: null,
          material: null},
          inputs: {specimen: {name: Synthetic specimen, external_id: null, material: {
          E_MPa: 73000.0, poisson_ratio: 0.33, yield_MPa: 325.0}, geometry: {
          type: CT, width_mm: 50.0, thickness_mm: 10.0}}, sequence: {mm_per_px: 0.01,
          face: front, crack: {origin_px: [95.423, 257.88], origin_length_mm: 13.5,
          tip_px: [233.43, 254.82]}, loading: {max_N: 7160.6, min_N: 716.06,
          frequency_Hz: 10.0}, frames_per_cycle: 2}}, mask_sha256: null, crack_lengths_sha256: null,
          version: 0.1.0, created_at: '2026-12-24T23:41:01.597846Z', started_at: '2026-12-24T23:41:01.603363Z',
          ended_at: '2026-12-24T23:41:03.175973Z'}
    LawFit:
      type: object
      required: [C_mm, m, driving_force, C_mm_interval, m_interval, point_count, delta_K_range,
        load_ratio_range, log10_sd, r_squared, flags, trust]
      properties:
        C_mm: {type: [number, 'null']}
        m: {type: [number, 'null']}
        driving_force: {$ref: '#/components/schemas/DrivingForce'}
        C_mm_interval: {$ref: '#/components/schemas/OptionalPair'}
        m_interval: {$ref: '#/components/schemas/OptionalPair'}
        point_count: {type: integer}
        delta_K_range: {$ref: '#/components/schemas/OptionalPair'}
        load_ratio_range: {$ref: '#/components/schemas/OptionalPair'}
        log10_sd: {type: [number, 'null']}
        r_squared: {type: [number, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
      description: By regression in logarithms. Intervals are at 95 %.
    GrowthPoint:
      type: object
      required: [cycle, crack_length_mm, da_dN_mm, delta_K, delta_K_nominal, load_ratio,
        delta_K_I, delta_K_II, delta_K_eff, from_cycle, to_cycle, flags, trust]
      properties:
        cycle: {type: [number, 'null']}
        crack_length_mm:
          type: [number, 'null']
          description: 'Along the path. For a centre crack, from the centre.'
        da_dN_mm: {type: [number, 'null']}
        delta_K: {type: [number, 'null'], description: The driving force.}
        delta_K_nominal: {type: [number, 'null'], description: From the handbook.}
        load_ratio: {type: [number, 'null']}
        delta_K_I: {type: [number, 'null']}
        delta_K_II: {type: [number, 'null']}
        delta_K_eff:
          type: [number, 'null']
          description: K at maximum load less K at opening.
        from_cycle: {type: [number, 'null']}
        to_cycle: {type: [number, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
    Growth:
      type: object
      required: [settings, paris, paris_integral, threshold, flags, provisional, points]
      properties:
        settings: {$ref: '#/components/schemas/FullGrowthSettings'}
        paris: {$ref: '#/components/schemas/LawFit'}
        paris_integral:
          type: object
          required: [C_mm, m, driving_force, residual_mm, point_count, flags, trust]
          properties:
            C_mm: {type: [number, 'null']}
            m: {type: [number, 'null']}
            driving_force: {$ref: '#/components/schemas/DrivingForce'}
            residual_mm: {type: [number, 'null']}
            point_count: {type: integer}
            flags: {$ref: '#/components/schemas/Flags'}
            trust: {$ref: '#/components/schemas/Trust'}
          description: The law whose integral best gives the lengths.
        threshold:
          type: object
          required: [delta_K_th, delta_K_th_interval, point_count, flags, trust]
          properties:
            delta_K_th: {type: [number, 'null']}
            delta_K_th_interval: {$ref: '#/components/schemas/OptionalPair'}
            point_count: {type: integer}
            flags: {$ref: '#/components/schemas/Flags'}
            trust: {$ref: '#/components/schemas/Trust'}
        flags: {$ref: '#/components/schemas/Flags'}
        provisional: {type: boolean, description: 'The analysis has not ended, so this may change.'}
        points: {type: array, items: {$ref: '#/components/schemas/GrowthPoint'}}
      examples:
        - {settings: {method: secant, polynomial_points: 7, driving_force: measured,
          lengths: measured, min_advance_mm: 0.02841, min_delta_K: null, max_delta_K: null,
          valid_only: false}, paris: {C_mm: 1.2305e-07, m: 3.3644, driving_force: measured,
          C_mm_interval: [4.3486e-08, 3.4819e-07], m_interval: [3.0047, 3.7241],
          point_count: 4, delta_K_range: [16.686, 19.384], load_ratio_range: [0.1,
          0.1], log10_sd: 0.0040365, r_squared: 0.99877, flags: [crack_off_plane,
          large_scale_yielding], trust: doubtful}, paris_integral: {C_mm: 1.1844e-07, m: 3.3772,
          driving_force: measured, residual_mm: 0.0035297, point_count: 4, flags: [
          crack_off_plane, large_scale_yielding], trust: doubtful}, threshold: {delta_K_th: null,
          delta_K_th_interval: null, point_count: 0, flags: [too_few_rates], trust: missing}, flags: [
          crack_off_plane, large_scale_yielding], provisional: false, points: [
          {cycle: 2371.5, crack_length_mm: 17.498, da_dN_mm: 0.0022451, delta_K: 18.472,
          delta_K_nominal: 18.42, load_ratio: 0.1, delta_K_I: 18.472, delta_K_II: -0.0089701,
          delta_K_eff: null, from_cycle: 2148, to_cycle: 2595, flags: [], trust: good}]}
    CrackState:
      type: object
      required: [cycle, crack_length_mm, delta_K_I, delta_K_eff, opening_load_N, cod_mm]
      properties:
        cycle: {type: [number, 'null']}
        crack_length_mm:
          type: [number, 'null']
          description: 'Along the path. For a centre crack, from the centre.'
        delta_K_I: {type: [number, 'null']}
        delta_K_eff: {type: [number, 'null'], description: K at maximum load less K at opening.}
        opening_load_N: {type: [number, 'null']}
        cod_mm: {type: [number, 'null']}
    Overload:
      type: object
      required: [cycle, end_cycle, declared, max_N, ratio, crack_length_mm, jump_mm, baseline_da_dN_mm,
        acceleration, lowest_da_dN_mm, lowest_rate_ratio, delay_cycles, affected_length_mm,
        recovered_cycle, before, after, at_lowest_rate, baseline, flags]
      properties:
        cycle: {type: [number, 'null']}
        end_cycle: {type: [number, 'null']}
        declared: {type: boolean}
        max_N: {type: [number, 'null']}
        ratio: {type: [number, 'null'], description: Over the peak before it.}
        crack_length_mm:
          type: [number, 'null']
          description: 'Along the path. For a centre crack, from the centre.'
        jump_mm: {type: [number, 'null']}
        baseline_da_dN_mm: {type: [number, 'null']}
        acceleration: {type: [number, 'null']}
        lowest_da_dN_mm: {type: [number, 'null']}
        lowest_rate_ratio: {type: [number, 'null']}
        delay_cycles: {type: [number, 'null'], description: Cycles gained against the baseline.}
        affected_length_mm:
          type: [number, 'null']
          description: Until the rate is back to 0.9 of the baseline's.
        recovered_cycle: {type: [number, 'null']}
        before: {$ref: '#/components/schemas/CrackState'}
        after: {$ref: '#/components/schemas/CrackState'}
        at_lowest_rate: {$ref: '#/components/schemas/CrackState'}
        baseline: {$ref: '#/components/schemas/CrackState'}
        flags: {$ref: '#/components/schemas/Flags'}
      examples:
        - {cycle: 1733.0, end_cycle: 1734.0, declared: true, max_N: 10741.0, ratio: 1.5,
          crack_length_mm: 16.209, jump_mm: null, baseline_da_dN_mm: 0.0018713, acceleration: null,
          lowest_da_dN_mm: 0.00061682, lowest_rate_ratio: 0.32962, delay_cycles: 382.05,
          affected_length_mm: 0.59433, recovered_cycle: 2426.0, before: {cycle: 1621.0,
          crack_length_mm: 15.999, delta_K_I: 17.082, delta_K_eff: null, opening_load_N: null,
          cod_mm: 0.014191}, after: {cycle: 2053.0, crack_length_mm: 16.4, delta_K_I: 13.054,
          delta_K_eff: null, opening_load_N: null, cod_mm: 0.011006}, at_lowest_rate: {
          cycle: 2053.0, crack_length_mm: 16.4, delta_K_I: 13.054, delta_K_eff: null,
          opening_load_N: null, cod_mm: 0.011006}, baseline: {cycle: null, crack_length_mm: null,
          delta_K_I: null, delta_K_eff: null, opening_load_N: null, cod_mm: null},
          flags: []}
    PooledLaw:
      type: object
      description: A law fitted to several specimens.
      allOf: [{$ref: '#/components/schemas/LawFit'}]
      required: [law, gamma, gamma_interval, K_c, scatter]
      properties:
        law: {type: string, enum: [paris, walker, forman]}
        gamma: {type: [number, 'null']}
        gamma_interval: {$ref: '#/components/schemas/OptionalPair'}
        K_c: {type: [number, 'null']}
        scatter:
          type: object
          required: [specimen_count, between_log10_sd, within_log10_sd, m_mean, m_sd, flags]
          properties:
            specimen_count: {type: integer}
            between_log10_sd: {type: [number, 'null']}
            within_log10_sd: {type: [number, 'null']}
            m_mean: {type: [number, 'null']}
            m_sd: {type: [number, 'null']}
            flags: {$ref: '#/components/schemas/Flags'}
    GrowthLaw:
      type: object
      allOf: [{$ref: '#/components/schemas/PooledLaw'}]
      required: [specimens]
      properties:
        specimens:
          type: array
          items:
            type: object
            required: [specimen_id, paris]
            properties:
              specimen_id: {type: string}
              paris: {$ref: '#/components/schemas/LawFit'}
      examples:
        - {C_mm: 9.9918e-08, m: 3.0003, driving_force: nominal, C_mm_interval: [9.9886e-08,
          9.995e-08], m_interval: [3.0001, 3.0004], point_count: 240, delta_K_range: [
          7.735, 23.208], load_ratio_range: [0.1, 0.5], log10_sd: 2.1632e-05, r_squared: 1.0,
          flags: [], trust: good, law: walker, gamma: 0.60004, gamma_interval: [0.59998, 0.60009],
          K_c: null, scatter: {specimen_count: 3, between_log10_sd: 1.0791e-09, within_log10_sd: 2.1628e-05,
          m_mean: 3.0003, m_sd: 9.238e-08, flags: []}, specimens: [{specimen_id: 171e493b-9b3a-4975-9fb1-080c72d5846d,
          paris: {C_mm: 1.5329e-07, m: 3.0003, driving_force: nominal, C_mm_interval: [
          1.5322e-07, 1.5337e-07], m_interval: [3.0001, 3.0005], point_count: 80,
          delta_K_range: [7.735, 23.208], load_ratio_range: [0.3, 0.3], log10_sd: 2.177e-05,
          r_squared: 1.0, flags: [], trust: good}}]}
    Life:
      type: object
      required: [cycles, cycles_interval, prediction_interval, points, flags, fitted_law, trust]
      properties:
        cycles: {type: [number, 'null']}
        cycles_interval:
          $ref: '#/components/schemas/OptionalPair'
          description: 'Of the median life, at 95 %.'
        prediction_interval:
          $ref: '#/components/schemas/OptionalPair'
          description: 'Of one more specimen''s life, at 95 %.'
        points:
          type: array
          items:
            type: object
            required: [cycle, crack_length_mm, delta_K, da_dN_mm]
            properties:
              cycle: {type: [number, 'null']}
              crack_length_mm:
                type: [number, 'null']
                description: 'Along the path. For a centre crack, from the centre.'
              delta_K: {type: [number, 'null'], description: The driving force.}
              da_dN_mm: {type: [number, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
        fitted_law: {oneOf: [{$ref: '#/components/schemas/PooledLaw'}, {type: 'null'}]}
      examples:
        - {cycles: 205970.0, cycles_interval: [177200.0, 239410.0], prediction_interval: [
          119730.0, 354320.0], points: [{cycle: 137500.0, crack_length_mm: 21.0,
          delta_K: 12.075, da_dN_mm: 0.00017332}], flags: [], trust: good, fitted_law: {C_mm: 9.8364e-08,
          m: 3.0003, driving_force: nominal, C_mm_interval: [8.4624e-08, 1.1434e-07],
          m_interval: [3.0003, 3.0003], point_count: 960, delta_K_range: [7.735,
          23.208], load_ratio_range: [0.1, 0.1], log10_sd: 0.098567, r_squared: 0.9407,
          flags: [], trust: good, law: paris, gamma: null, gamma_interval: null, K_c: null, scatter: {
          specimen_count: 12, between_log10_sd: 0.10284, within_log10_sd: 2.1624e-05,
          m_mean: 3.0003, m_sd: 4.8683e-08, flags: []}}}
    InitiationLife:
      type: object
      required: [cycles, k, damage, shear_strain_amplitude, normal_stress_max_MPa, plane_angle_deg,
        plane_tilt_deg, band_deg, flags, history]
      properties:
        cycles: {type: [number, 'null']}
        k: {type: [number, 'null']}
        damage: {type: [number, 'null']}
        shear_strain_amplitude: {type: [number, 'null']}
        normal_stress_max_MPa: {type: [number, 'null']}
        plane_angle_deg:
          type: [number, 'null']
          description: 'Of the critical plane''s normal, from x toward y.'
        plane_tilt_deg: {type: [number, 'null'], description: Of that normal out of the surface.}
        band_deg:
          type: array
          items: {$ref: '#/components/schemas/Pair'}
          description: The ranges of plane angle at which damage is over 90 % of its most.
        flags: {$ref: '#/components/schemas/Flags'}
        history:
          type: array
          items:
            type: object
            required: [stress_MPa, strain, major_MPa, minor_MPa, von_mises_MPa]
            properties:
              stress_MPa: {type: array, items: {type: [number, 'null']}}
              strain: {type: array, items: {type: [number, 'null']}}
              major_MPa: {type: [number, 'null']}
              minor_MPa: {type: [number, 'null']}
              von_mises_MPa: {type: [number, 'null']}
      examples:
        - {cycles: 130.45, k: 0.0, damage: 0.015519, shear_strain_amplitude: 0.015519,
          normal_stress_max_MPa: 0.0, plane_angle_deg: 0.0, plane_tilt_deg: 0.0, band_deg: [
          [77.5, 102.5]], flags: [k_negative], history: [{stress_MPa: [0.0, 0.0,
          0.0, -206.54, 0.0, 0.0], strain: [0.0, -0.0, -0.0, -0.015519, 0.0,
          0.0], major_MPa: 206.54, minor_MPa: -206.54, von_mises_MPa: 357.73}]}
    LoadCurve:
      type: object
      required: [K_at_reference, ratio, departure_load_N, K_c, flags, points]
      properties:
        K_at_reference: {type: [number, 'null']}
        ratio:
          type: [number, 'null']
          description: Measured over corrected handbook K at low loads.
        departure_load_N:
          type: [number, 'null']
          description: From which K stays beyond the tolerance.
        K_c: {type: [number, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
        points:
          type: array
          items:
            type: object
            required: [name, time_s, K_I_sd, load_N, K_I, K_absolute, K_nominal, K_irwin]
            properties:
              name: {type: string}
              time_s: {type: [number, 'null']}
              K_I_sd: {type: [number, 'null']}
              load_N: {type: [number, 'null']}
              K_I: {type: [number, 'null'], description: A change from the reference frame.}
              K_absolute: {type: [number, 'null'], description: K_I plus K_at_reference.}
              K_nominal: {type: [number, 'null']}
              K_irwin: {type: [number, 'null']}
              K_J: {type: [number, 'null'], description: With a flow curve; it then places the departure.}
      examples:
        - {K_at_reference: 2.5308, ratio: 1.0023, departure_load_N: 320560.0, K_c: 20.294,
          flags: [], points: [{name: 9.csv, time_s: null, K_I_sd: 0.011211, load_N: 220000.0,
          K_I: 11.345, K_absolute: 13.875, K_nominal: 13.787, K_irwin: 13.853}]}
    Alarm:
      type: object
      required: [cycle, kind, value, threshold, raised_at]
      properties:
        cycle: {type: integer}
        kind: {type: string}
        value: {type: [number, 'null']}
        threshold: {type: [number, 'null']}
        raised_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {cycle: 1323, kind: growth_rate, value: 0.0015665, threshold: 0.00074208,
          raised_at: '2026-12-24T23:41:01.944115Z'}
    Preset:
      type: object
      required: [name, settings, updated_at]
      properties:
        name: {type: string}
        settings: {$ref: '#/components/schemas/Settings'}
        updated_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {name: fine, settings: {dic: {subset_px: 25, step_px: 8}}, updated_at: '2026-12-24T23:41:03.222390Z'}
    Health:
      type: object
      required: [status, version]
      properties:
        status: {type: string}
        version: {type: string}
      examples: [{status: ok, version: 0.1.0}]
    Me:
      type: object
      required: [lab_id, lab_name, role, token_id, token_name, expires_at]
      properties:
        lab_id: {type: string}
        lab_name: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        token_id: {type: string}
        token_name: {type: string}
        expires_at: {$ref: '#/components/schemas/OptionalTime'}
      examples:
        - {lab_id: 8949f68b-6ce8-4a4b-b9d5-088975de3fec, lab_name: 27da371d, role: admin,
          token_id: e593bcc6-d5fd-4e82-a862-c56e8bea561c, token_name: admin, expires_at: null}
    Flag:
      type: object
      required: [code, meaning, severity, remedy]
      properties:
        code: {type: string}
        meaning: {type: string}
        severity:
          enum: [note, doubt, missing]
          description: A result's `trust` is `good`, `doubtful` or `missing` as its worst flag is a `note`, a `doubt` or `missing`.
        remedy: {type: string, description: What to do about it.}
      examples:
        - {code: tip_differs, meaning: 'The tip is fixed, but the field shows it somewhere else.', severity: doubt, remedy: 'Correct the given tip, or let the fit find it.'}
    AuditEntry:
      type: object
      required: [number, created_at, actor, token_id, type, subject_id, specimen_name, data]
      properties:
        number: {type: integer}
        created_at: {$ref: '#/components/schemas/Time'}
        actor: {type: string}
        token_id: {type: [string, 'null']}
        type: {type: string}
        subject_id: {type: [string, 'null']}
        specimen_name: {type: [string, 'null'], description: As it then was. Null for the operator.}
        data:
          oneOf: [{$ref: '#/components/schemas/EventData'}, {type: 'null'}]
          description: Null for the operator.
      examples:
        - {number: 6, created_at: '2026-12-24T23:53:21.985459Z', actor: admin, token_id: e593bcc6-d5fd-4e82-a862-c56e8bea561c,
          specimen_name: CT-17,
          type: frame.created, subject_id: b0348adb-4b5f-40b8-a5b0-572ddd7cc5ce, data: {
          specimen_id: 48b04d76-f559-4984-b9e5-022e011e15df, sequence_id: b0348adb-4b5f-40b8-a5b0-572ddd7cc5ce,
          name: img_00001.tif, sha256: 5cbd07e0d02b19d90b2778fd00b90b4f99d71e4558680ccc957dcefbf275c2cd,
          cycle: 1000, load_N: 7160.6, excluded: false}}
    Storage:
      type: object
      required: [file_count, stored_bytes, storage_limit_bytes, cached_bytes]
      properties:
        file_count: {type: integer}
        stored_bytes: {type: integer, description: Of the files in use; a delete lowers it at once.}
        storage_limit_bytes: {type: [integer, 'null']}
        cached_bytes: {type: integer}
      examples:
        - {file_count: 1, stored_bytes: 327850, storage_limit_bytes: 327860, cached_bytes: 0}
    LogRow:
      type: object
      required: [file, values]
      properties:
        file: {type: string}
        values:
          $ref: '#/components/schemas/FrameValues'
          description: Those of a frame that the row has.
      examples: [{file: a.png, values: {load_N: 1.0}}]
    Lab:
      type: object
      required: [id, name, storage_limit_bytes, queued_jobs_limit, requests_per_s, created_at]
      properties:
        id: {type: string}
        name: {type: string}
        storage_limit_bytes: {type: [integer, 'null']}
        queued_jobs_limit: {type: [integer, 'null']}
        requests_per_s: {type: [number, 'null']}
        created_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {id: 8bd3546c-745e-4e5a-acbf-71911fa8ea94, name: 692bd868, storage_limit_bytes: 327860,
          queued_jobs_limit: 0, requests_per_s: 0.01, created_at: '2026-12-24T23:53:26.240824Z'}
    Token:
      type: object
      required: [id, lab_id, name, role, created_at, expires_at, revoked_at]
      properties:
        id: {type: string}
        lab_id: {type: string}
        name: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        created_at: {$ref: '#/components/schemas/Time'}
        expires_at: {$ref: '#/components/schemas/OptionalTime'}
        revoked_at: {$ref: '#/components/schemas/OptionalTime'}
        token: {type: string, description: Shown once.}
      examples:
        - {id: f05b6e4d-455a-4acf-b178-86282cf71640, lab_id: 55a49400-dc78-45ef-a3b3-449c8e8ae485,
          name: read, role: read, created_at: '2026-12-24T23:53:25.939919Z', expires_at: '2026-12-24T23:53:26.139750Z',
          revoked_at: null, token: kf_EXAMPLE}
    Job:
      type: object
      required: [id, kind, status, subject_id, priority, attempts, last_error, run_at, created_at]
      properties:
        id: {type: string}
        kind: {type: string}
        status: {type: string, enum: [queued, running]}
        subject_id: {type: [string, 'null'], description: The analysis or task.}
        priority: {type: integer}
        attempts: {type: integer}
        last_error: {type: [string, 'null']}
        run_at: {$ref: '#/components/schemas/Time'}
        created_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {id: '81', kind: range, status: running, subject_id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64,
          priority: 2, attempts: 1, last_error: null, run_at: '2025-03-01T08:30:00.000000Z',
          created_at: '2025-03-01T08:30:00.000000Z'}
    Task:
      type: object
      required: [id, status, progress, error, specimen_id, sequence_id, analysis_id, version,
        created_at, ended_at]
      properties:
        id: {type: string}
        status: {$ref: '#/components/schemas/Status'}
        progress: {type: number, description: From 0 to 1.}
        error: {type: [string, 'null'], description: Why it failed.}
        specimen_id: {type: string}
        sequence_id: {type: [string, 'null']}
        analysis_id: {type: [string, 'null']}
        version: {type: string, description: Of the program that made it.}
        created_at: {$ref: '#/components/schemas/Time'}
        ended_at: {$ref: '#/components/schemas/OptionalTime'}
    Simulation:
      description: 'The members after `inputs` come once it is done. A list has neither them nor `inputs`.'
      type: object
      allOf: [{$ref: '#/components/schemas/Task'}]
      required: [settings]
      properties:
        settings:
          type: object
          allOf: [{$ref: '#/components/schemas/SimulationOrder'}]
          required: [boundaries, analysis_id, max_N, min_N, from_mm, to_mm, paris, element_mm, steps]
        inputs:
          type: object
          required: [material, geometry]
          properties:
            material: {oneOf: [{$ref: '#/components/schemas/MaterialInput'}, {type: 'null'}]}
            geometry: {oneOf: [{$ref: '#/components/schemas/GeometryInput'}, {type: 'null'}]}
            flags: {$ref: '#/components/schemas/Flags'}
            measured:
              type: array
              description: 'Rows of the test''s cycle, length in mm, range of K, and least and most load.'
              items: {type: array, items: {type: [number, 'null']}}
        points:
          type: array
          items:
            type: object
            required: [cycle, crack_length_mm, da_dN_mm, delta_K, delta_K_II, delta_T_MPa, delta_K_nominal,
              load_ratio, flags, trust]
            properties:
              cycle: {type: [number, 'null']}
              crack_length_mm:
                type: [number, 'null']
                description: 'Along the path. For a centre crack, from the centre.'
              da_dN_mm: {type: [number, 'null']}
              delta_K: {type: [number, 'null'], description: The driving force.}
              delta_K_II: {type: [number, 'null']}
              delta_T_MPa: {type: [number, 'null']}
              delta_K_nominal: {type: [number, 'null'], description: From the handbook.}
              load_ratio: {type: [number, 'null']}
              flags: {$ref: '#/components/schemas/Flags'}
              trust: {$ref: '#/components/schemas/Trust'}
        measured:
          type: array
          items:
            type: object
            required: [cycle, test_cycle, crack_length_mm, simulated_length_mm, delta_K, simulated_delta_K]
            properties:
              cycle: {type: [number, 'null']}
              test_cycle: {type: [number, 'null']}
              crack_length_mm:
                type: [number, 'null']
                description: 'Along the path. For a centre crack, from the centre.'
              simulated_length_mm: {type: [number, 'null']}
              delta_K: {type: [number, 'null'], description: The driving force.}
              simulated_delta_K: {type: [number, 'null']}
        comparison:
          type: [object, 'null']
          required: [start_cycle, length_error, life_ratio, delta_K_ratio]
          properties:
            start_cycle: {type: [number, 'null']}
            length_error:
              type: [number, 'null']
              description: The worst (simulated - measured) / measured at equal cycles.
            life_ratio: {type: [number, 'null']}
            delta_K_ratio: {type: [number, 'null']}
      examples:
        - {id: e67349c2-df7b-4946-a01b-24a0f28f11b8, status: done, progress: 1.0, error: null,
          specimen_id: 717c7897-56f7-4dcf-acd1-71cf65c2db48, sequence_id: 55580cc9-be46-439b-b8e2-71af690d8ec6,
          analysis_id: 692915d4-4910-4f24-b682-797f53c9f600, settings: {boundaries: ideal,
          analysis_id: 692915d4-4910-4f24-b682-797f53c9f600, max_N: 49502.0, min_N: 4950.2,
          from_mm: 5.9988, to_mm: 10.0, paris: {C_mm: 1.9818e-07, m: 3.2029}, element_mm: 0.14997,
          steps: 20}, version: 0.1.0, created_at: '2026-12-24T23:42:22.542304Z',
          ended_at: '2026-12-24T23:42:24.324017Z', inputs: {material: {E_MPa: 73000,
          poisson_ratio: 0.33}, geometry: {type: MT, width_mm: 50, thickness_mm: 10,
          height_mm: 100}}, points: [{cycle: 974.21,
          crack_length_mm: 7.9123, da_dN_mm: 0.0026576, delta_K: 19.438, delta_K_II: 7.5001e-09,
          delta_T_MPa: -126.93, delta_K_nominal: 19.475, load_ratio: 0.1, flags: [], trust: good}],
          measured: [{cycle: 1000.0, test_cycle: 2000.0, crack_length_mm: 8.0007,
          simulated_length_mm: 7.9829, delta_K: 19.619, simulated_delta_K: 19.596}],
          comparison: {start_cycle: 1000.0, length_error: -0.0050511, life_ratio: 1.0069,
          delta_K_ratio: 1.0015}}
    Signature:
      type: object
      required: [reason]
      properties:
        reason: {type: string}
        author: {type: [string, 'null'], description: By default the token's name.}
      examples: [{reason: 'The mark was dust, and not the crack.'}]
    CorrectionInput:
      type: object
      allOf: [{$ref: '#/components/schemas/Signature'}]
      required: [kind]
      properties:
        kind:
          enum: [tip, path, frame, cycle, rate]
          description: The first two place one cycle's crack. The others leave something out.
        cycle:
          type: [number, 'null']
          description: For all kinds but `frame`. A rate is named by its point's `cycle`.
        frame:
          type: [string, 'null']
          description: The frame to leave out, or that whose pixels a tip or path is in. For those it is by
            default the cycle's `reference`, as for results.
        tip_px: {$ref: '#/components/schemas/OptionalPair'}
        tip_mm: {$ref: '#/components/schemas/OptionalPair'}
        path_px: {type: array, items: {$ref: '#/components/schemas/Pair'}, maxItems: 128, description: It ends at the tip.}
        path_mm: {type: array, items: {$ref: '#/components/schemas/Pair'}, maxItems: 128}
      examples:
        - {kind: tip, cycle: 12000, tip_px: [612.5, 498], reason: The fit followed a scratch.}
        - {kind: rate, cycle: 14500, reason: The test was paused overnight.}
    Correction:
      type: object
      allOf: [{$ref: '#/components/schemas/CorrectionInput'}]
      required: [number, cycle, frame, author, token_name, created_at, withdrawal]
      properties:
        number: {type: integer, description: 'From 1, within its sequence.'}
        token_name: {type: string, description: Of the token that sent it.}
        created_at: {$ref: '#/components/schemas/Time'}
        withdrawal:
          oneOf:
            - type: object
              allOf: [{$ref: '#/components/schemas/Signature'}]
              required: [author, token_name, created_at]
              properties:
                token_name: {type: string}
                created_at: {$ref: '#/components/schemas/Time'}
            - {type: 'null'}
      examples:
        - {number: 1, kind: tip, cycle: 12000, frame: c12000_00.tif, tip_px: [612.5, 498], tip_mm: null,
          path_px: [], path_mm: [], reason: The fit followed a scratch., author: bench 2, token_name: bench 2,
          created_at: '2026-03-02T09:14:07.000000Z', withdrawal: null}
    Probe:
      type: object
      description: Its ends are an extensometer's knife edges, or those of a gauge's axis or a line. Millimetres
        are only for imported fields that have no pixels.
      required: [type]
      properties:
        name: {type: [string, 'null']}
        type: {enum: [extensometer, strain_gauge, line_profile]}
        from_px: {$ref: '#/components/schemas/OptionalPair'}
        to_px: {$ref: '#/components/schemas/OptionalPair'}
        from_mm: {$ref: '#/components/schemas/OptionalPair'}
        to_mm: {$ref: '#/components/schemas/OptionalPair'}
        width_px: {type: [number, 'null'], description: Of a strain gauge; by default its length.}
        width_mm: {type: [number, 'null']}
        points: {type: [integer, 'null'], description: 'Of a profile, from 2 to 500; by default 50.'}
    ProbeOrder:
      type: object
      required: [probes]
      properties:
        probes: {type: array, items: {$ref: '#/components/schemas/Probe'}, minItems: 1, maxItems: 16}
        drawn_in_cycle:
          type: [number, 'null']
          description: The places are in this cycle's reference frame; by default, in the anchor frame.
        loop_cycles:
          type: array
          items: {type: integer}
          maxItems: 20
          description: Those whose every frame is read; by default the first and the last.
        max_cycles:
          type: integer
          description: So many cycles' ranges are read, evenly chosen; from 2 to 10000, by default 200.
      examples:
        - probes:
            - {name: Mouth, type: extensometer, from_px: [120, 400], to_px: [120, 600]}
            - {type: strain_gauge, from_px: [900, 450], to_px: [900, 550], width_px: 60}
    ProbeValue:
      type: object
      description: The change from `from_frame` to `frame`. What the probe's type does not measure is null.
      required: [cycle, frame, load_N, from_frame, from_load_N, length_mm, extension_mm, extension_sd_mm,
        strain, strain_across, strain_shear, strain_sd, profile, flags, trust]
      properties:
        cycle: {type: integer}
        frame: {type: string}
        load_N: {type: [number, 'null']}
        from_frame: {type: [string, 'null'], description: Null for an imported field's own reference.}
        from_load_N: {type: [number, 'null']}
        length_mm: {type: [number, 'null']}
        extension_mm: {type: [number, 'null']}
        extension_sd_mm: {type: [number, 'null']}
        strain: {type: [number, 'null'], description: Engineering strain along the probe.}
        strain_across: {type: [number, 'null']}
        strain_shear: {type: [number, 'null'], description: Half the change of angle.}
        strain_sd: {type: [number, 'null'], description: 'From the field''s noise. For a profile, of each point.'}
        profile:
          type: [object, 'null']
          description: Columns of equal length. Across is a quarter turn counter-clockwise from the line.
          required: [distance_mm, along_mm, across_mm, strain, strain_across, strain_shear]
          properties:
            distance_mm: {type: array, items: {type: [number, 'null']}}
            along_mm: {type: array, items: {type: [number, 'null']}}
            across_mm: {type: array, items: {type: [number, 'null']}}
            strain: {type: array, items: {type: [number, 'null']}}
            strain_across: {type: array, items: {type: [number, 'null']}}
            strain_shear: {type: array, items: {type: [number, 'null']}}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
    ProbeReading:
      description: '`readings` comes once it is done. A list has neither it nor `inputs`.'
      type: object
      allOf: [{$ref: '#/components/schemas/Task'}]
      required: [settings]
      properties:
        settings: {$ref: '#/components/schemas/ProbeOrder'}
        inputs: {type: 'null'}
        readings:
          type: array
          description: One for each probe.
          items:
            type: object
            required: [name, type, cycles, frames]
            properties:
              name: {type: string}
              type: {enum: [extensometer, strain_gauge, line_profile]}
              cycles: {type: array, items: {$ref: '#/components/schemas/ProbeValue'}, description: Each cycle's range.}
              frames: {type: array, items: {$ref: '#/components/schemas/ProbeValue'}, description: Those of `loop_cycles`.}
      examples:
        - {id: 6f0c1d52-7a41-4f0b-9d57-0e5b6f3f2a10, status: done, progress: 1.0, error: null,
          specimen_id: 3b7258d0-0096-4fc6-a9a0-8372578a25bc, sequence_id: acf64055-59d7-45fe-85b9-1f02f46d8205,
          analysis_id: 090f4f6e-3005-4c9c-870b-9d5c0a343b6e, version: 0.2.0, inputs: null,
          created_at: '2026-03-02T09:14:07.000000Z', ended_at: '2026-03-02T09:14:08.000000Z',
          settings: {probes: [{name: Mouth, type: extensometer, from_px: [120, 400], to_px: [120, 600]}]},
          readings: [{name: Mouth, type: extensometer, frames: [], cycles: [{cycle: 1000, frame: c1000_10.tif,
          load_N: 9810, from_frame: c1000_00.tif, from_load_N: 981, length_mm: 2.0, extension_mm: 0.0412,
          extension_sd_mm: 0.0001, strain: 0.0206, strain_across: null, strain_shear: null, strain_sd: 0.00005,
          profile: null, flags: [], trust: good}]}]}
    Study:
      description: 'The members after `inputs` come once it is done. A list has neither them nor `inputs`.'
      type: object
      allOf: [{$ref: '#/components/schemas/Task'}]
      required: [settings]
      properties:
        settings:
          type: object
          allOf: [{$ref: '#/components/schemas/StudyOrder'}]
          required: [cycle, terms, outer_mm, side_mm, lambda, phi, subset_px]
        inputs: {type: 'null'}
        cycle: {type: integer}
        delta_K_nominal: {type: [number, 'null'], description: From the handbook.}
        rows:
          type: array
          items:
            type: object
            required: [parameter, value, delta_K_I, delta_K_I_sd, delta_K_II, delta, phi, terms,
              points, flags, trust]
            properties:
              parameter: {type: string}
              value: {type: [number, 'null']}
              delta_K_I: {type: [number, 'null']}
              delta_K_I_sd:
                type: [number, 'null']
                description: Includes the tip's error and the spread over regions and terms.
              delta_K_II: {type: [number, 'null']}
              delta:
                type: [number, 'null']
                description: 'The distance from the handbook K, as a share of it.'
              phi: {type: [number, 'null'], description: Points per term.}
              terms: {type: integer}
              points: {type: integer}
              flags: {$ref: '#/components/schemas/Flags'}
              trust: {$ref: '#/components/schemas/Trust'}
        recommended:
          oneOf: [{$ref: '#/components/schemas/Settings'}, {type: 'null'}]
          description: Those with the least stated sd.
      examples:
        - {id: e4b6aece-2e27-4617-ab8c-c2c1d5e8d449, status: done, progress: 1.0, error: null,
          specimen_id: 3b7258d0-0096-4fc6-a9a0-8372578a25bc, sequence_id: acf64055-59d7-45fe-85b9-1f02f46d8205,
          analysis_id: 090f4f6e-3005-4c9c-870b-9d5c0a343b6e, settings: {cycle: 1000,
          terms: [], outer_mm: [], side_mm: [], lambda: [], phi: [], subset_px: []},
          version: 0.1.0, created_at: '2026-12-24T23:42:16.147559Z', ended_at: '2026-12-24T23:42:16.657323Z',
          inputs: null, cycle: 1000, delta_K_nominal: 16.199, rows: [{parameter: side_mm,
          value: 3.7985, delta_K_I: 16.172, delta_K_I_sd: 0.087157, delta_K_II: 0.028601,
          delta: 0.0017054, phi: 195.57, terms: 7, points: 1369, flags: [], trust: good}],
          recommended: {fit: {region: ring, terms: 2, outer_mm: 4.4689, exclude_plastic_zone: false},
          dic: {subset_px: 39}}}
    StoredImage:
      type: object
      required: [sha256, page]
      properties: {sha256: {type: string}, page: {type: integer}}
    QualityReport:
      description: The members after `inputs` come once it is done.
      type: object
      allOf: [{$ref: '#/components/schemas/Task'}]
      required: [settings, inputs]
      properties:
        settings:
          type: object
          allOf: [{$ref: '#/components/schemas/QualityOrder'}]
          required: [first, second, dic]
        inputs:
          type: object
          required: [roi_px, holes_px, mask_sha256, first]
          properties:
            roi_px: {oneOf: [{$ref: '#/components/schemas/Polygon'}, {type: 'null'}]}
            holes_px: {type: [array, 'null'], items: {$ref: '#/components/schemas/Polygon'}}
            mask_sha256: {type: [string, 'null']}
            first: {$ref: '#/components/schemas/StoredImage'}
            second: {$ref: '#/components/schemas/StoredImage'}
        speckle_size_px:
          type: [number, 'null']
          description: Full width of the autocorrelation at half height.
        mean_grey: {type: [number, 'null']}
        contrast_grey: {type: [number, 'null']}
        white_grey: {type: [number, 'null']}
        gradient_grey_per_px: {type: [number, 'null']}
        saturated_fraction: {type: [number, 'null']}
        suggested_subset_px: {type: integer}
        suggested_step_px: {type: integer}
        subset_px: {type: integer}
        step_px: {type: integer}
        noise_grey: {type: [number, 'null']}
        noise_floor_px:
          type: [number, 'null']
          description: 'The sd of one displacement component, less rigid motion.'
        strain_noise_floor: {type: [number, 'null']}
        measured_fraction: {type: [number, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
      examples:
        - {id: 5b19ead0-ae69-4055-a068-1ffc484e0f92, status: done, progress: 1.0, error: null,
          specimen_id: 8cbcf873-eebb-41e7-b04e-05745c734c4a, sequence_id: 857944e7-be0c-47e4-b48c-30c9640022e2,
          analysis_id: null, settings: {first: 0.png, second: 1.png, dic: {subset_px: 39,
          step_px: 10, shape: affine}}, version: 0.1.0, created_at: '2026-12-24T23:41:34.298697Z',
          ended_at: '2026-12-24T23:41:34.331249Z', inputs: {roi_px: null, holes_px: null,
          mask_sha256: null, first: {page: 1,
          sha256: 3b4c0e6f1d27a9c8e5f2b7d40a61c93e8f5d2a7b1c4e9f06d3a8b5c2e7f1049d}}, speckle_size_px: 5.0766,
          mean_grey: 128.27, contrast_grey: 30.123, white_grey: 255.0, gradient_grey_per_px: 13.841,
          saturated_fraction: 1.7857e-06, suggested_subset_px: 41, suggested_step_px: 10,
          subset_px: 39, step_px: 10, noise_grey: 2.0121, noise_floor_px: 0.0052749,
          strain_noise_floor: 0.00014982, measured_fraction: 1.0, flags: []}
    Column: {type: array, items: {type: [number, 'null']}}
    FieldBasics:
      type: object
      required: [grid, status, zncc]
      properties:
        grid:
          type: [object, 'null']
          description: Points are row after row. Null for scattered points.
          required: [columns, rows]
          properties: {columns: {type: integer}, rows: {type: integer}}
        status:
          type: array
          items:
            type: string
            enum: [ok, outside_region, on_crack, left_view, no_pattern, saturated, no_match,
              uncertain, outlier, masked_in_file, ambiguous]
        zncc: {$ref: '#/components/schemas/Column', description: 'The match, up to 1.'}
        strain_xx: {$ref: '#/components/schemas/Column'}
        strain_yy: {$ref: '#/components/schemas/Column'}
        strain_xy: {$ref: '#/components/schemas/Column'}
        strain_major: {$ref: '#/components/schemas/Column'}
        strain_minor: {$ref: '#/components/schemas/Column'}
        strain_major_angle_deg: {$ref: '#/components/schemas/Column'}
        strain_von_mises: {$ref: '#/components/schemas/Column'}
        stress_xx_MPa: {$ref: '#/components/schemas/Column'}
        stress_yy_MPa: {$ref: '#/components/schemas/Column'}
        stress_xy_MPa: {$ref: '#/components/schemas/Column'}
        stress_major_MPa: {$ref: '#/components/schemas/Column'}
        stress_minor_MPa: {$ref: '#/components/schemas/Column'}
        stress_von_mises_MPa: {$ref: '#/components/schemas/Column'}
        strain_plastic: {$ref: '#/components/schemas/Column'}
        K_from_u: {$ref: '#/components/schemas/Column'}
        K_from_v: {$ref: '#/components/schemas/Column'}
        fit_weight: {$ref: '#/components/schemas/Column'}
    PixelField:
      type: object
      description: With y down.
      allOf: [{$ref: '#/components/schemas/FieldBasics'}]
      required: [x_px, y_px, u_px, v_px, sigma_px]
      properties:
        x_px: {$ref: '#/components/schemas/Column', description: In the reference frame.}
        y_px: {$ref: '#/components/schemas/Column'}
        u_px: {$ref: '#/components/schemas/Column', description: Null unless the status is ok.}
        v_px: {$ref: '#/components/schemas/Column'}
        sigma_px: {$ref: '#/components/schemas/Column', description: The sd of one component.}
        fit_residual_px: {$ref: '#/components/schemas/Column'}
        misfit_u_px: {$ref: '#/components/schemas/Column', description: Simulated less measured.}
        misfit_v_px: {$ref: '#/components/schemas/Column'}
        X_mm: {$ref: '#/components/schemas/Column', description: 'With two cameras: the position in the reference, in camera 0''s axes (x right, y down, z away).'}
        Y_mm: {$ref: '#/components/schemas/Column'}
        Z_mm: {$ref: '#/components/schemas/Column'}
        U_mm: {$ref: '#/components/schemas/Column', description: 'The displacement in those axes, rigid motion included.'}
        V_mm: {$ref: '#/components/schemas/Column'}
        W_mm: {$ref: '#/components/schemas/Column'}
        sigma_U_mm: {$ref: '#/components/schemas/Column'}
        sigma_V_mm: {$ref: '#/components/schemas/Column'}
        sigma_W_mm: {$ref: '#/components/schemas/Column'}
        rise_mm: {$ref: '#/components/schemas/Column', description: 'The displacement out of the surface, toward the cameras, less rigid motion.'}
        second_x_px: {$ref: '#/components/schemas/Column', description: 'Where camera 1 sees the point in the reference.'}
        second_y_px: {$ref: '#/components/schemas/Column'}
        second_u_px: {$ref: '#/components/schemas/Column', description: 'Its displacement there.'}
        second_v_px: {$ref: '#/components/schemas/Column'}
        epipolar_px: {$ref: '#/components/schemas/Column', description: 'The signed distance of camera 1''s match from its epipolar line.'}
        epipolar_change_px: {$ref: '#/components/schemas/Column', description: 'Since the reference.'}
    MillimetreField:
      type: object
      description: 'An imported field that has no pixel columns, with y up.'
      allOf: [{$ref: '#/components/schemas/FieldBasics'}]
      required: [x_mm, y_mm, u_mm, v_mm, sigma_mm]
      properties:
        x_mm: {$ref: '#/components/schemas/Column', description: In the reference frame.}
        y_mm: {$ref: '#/components/schemas/Column'}
        u_mm: {$ref: '#/components/schemas/Column', description: Null unless the status is ok.}
        v_mm: {$ref: '#/components/schemas/Column'}
        sigma_mm: {$ref: '#/components/schemas/Column', description: The sd of one component.}
        fit_residual_mm: {$ref: '#/components/schemas/Column'}
        misfit_u_mm: {$ref: '#/components/schemas/Column', description: Simulated less measured.}
        misfit_v_mm: {$ref: '#/components/schemas/Column'}
    Field:
      description: >-
        Columns of equal length. `with=strain` adds the strains and stresses; `fit` adds K_from_u,
        K_from_v and the `fit_` columns; `misfit` adds the `misfit_` columns.
      oneOf:
        - {$ref: '#/components/schemas/PixelField'}
        - {$ref: '#/components/schemas/MillimetreField'}
      examples:
        - {grid: {columns: 2, rows: 1}, x_px: [22, 32], y_px: [22, 22], u_px: [1.304,
          null], v_px: [-2.61, null], sigma_px: [0.0046, null], zncc: [0.997, null],
          status: [ok, on_crack]}
    CyclesByTrust:
      type: object
      description: How many of an analysis's cycles have each verdict.
      required: [good, doubtful, missing]
      properties:
        good: {type: integer}
        doubtful: {type: integer}
        missing: {type: integer}
      examples: [{good: 41, doubtful: 2, missing: 0}]
    EventData:
      type: object
      description: 'Members of what the event is about. Which of them it has depends on its type.'
      properties:
        id: {type: string}
        lab_id: {type: string}
        specimen_id: {type: string}
        sequence_id: {type: string}
        analysis_id: {type: string}
        calibration_id: {type: string}
        name: {type: string}
        external_id: {type: [string, 'null']}
        archived: {type: boolean}
        revision: {type: integer}
        sha256: {type: string}
        mask_sha256: {type: [string, 'null']}
        cycle: {type: [integer, 'null']}
        load_N: {type: [number, 'null']}
        excluded: {type: boolean}
        correction: {$ref: '#/components/schemas/Correction'}
        crack_length_mm: {type: [number, 'null']}
        delta_K_I: {type: [number, 'null']}
        opening_load_N: {type: [number, 'null']}
        error: {type: [string, 'null']}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {$ref: '#/components/schemas/Trust'}
        cycles_by_trust: {$ref: '#/components/schemas/CyclesByTrust'}
        kind: {type: string, description: Of an alarm.}
        value: {type: number, description: Of an alarm.}
        threshold: {type: number, description: Of an alarm.}
        changes:
          type: array
          description: Of an edited specimen or sequence. A list and `metadata` have no `from` or `to`.
          items:
            type: object
            required: [member]
            properties:
              member: {type: string, examples: [material.E_MPa]}
              from: {type: [string, number, boolean, 'null']}
              to: {type: [string, number, boolean, 'null']}
        original_id: {type: string, description: Of what was imported.}
        original_version: {type: string}
        archive_sha256: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        storage_limit_bytes: {type: [integer, 'null']}
        queued_jobs_limit: {type: [integer, 'null']}
        requests_per_s: {type: [number, 'null']}
        created_at: {$ref: '#/components/schemas/Time'}
        expires_at: {$ref: '#/components/schemas/OptionalTime'}
        revoked_at: {$ref: '#/components/schemas/OptionalTime'}
    Event:
      type: object
      required: [number, type, subject_id, data, actor, token_id, lab_id, created_at]
      properties:
        number: {type: integer, description: From 1 in each lab.}
        type: {type: string}
        subject_id: {type: [string, 'null'], description: 'What changed; for a file, its sequence.'}
        data: {$ref: '#/components/schemas/EventData'}
        actor: {type: string, description: 'A token''s name, `operator` or `service`.'}
        token_id: {type: [string, 'null']}
        lab_id: {type: string}
        created_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {number: 7, type: sequence.closed, subject_id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64,
          data: {specimen_id: 5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10}, actor: rig 2,
          token_id: e593bcc6-d5fd-4e82-a862-c56e8bea561c, lab_id: 8949f68b-6ce8-4a4b-b9d5-088975de3fec,
          created_at: '2025-03-01T08:30:00.000000Z'}
    FrameValues:
      type: object
      properties:
        cycle: {type: [integer, 'null']}
        load_N: {type: [number, 'null']}
        torque_N_m: {type: [number, 'null']}
        time_s: {type: [number, 'null']}
        stage_x_mm: {type: [number, 'null']}
        stage_y_mm: {type: [number, 'null']}
    FramePatch:
      type: object
      allOf: [{$ref: '#/components/schemas/FrameValues'}]
      properties:
        excluded: {type: boolean, description: New analyses leave the frame out.}
    Frame:
      type: object
      allOf: [{$ref: '#/components/schemas/FrameValues'}]
      required: [cycle, load_N, torque_N_m, time_s, stage_x_mm, stage_y_mm, name, sequence_id,
        file_name, page, sha256, size_bytes, kind, format, width_px, height_px, sources, excluded,
        revision, created_at]
      properties:
        name: {type: string}
        sequence_id: {type: string}
        file_name: {type: string}
        page: {type: integer}
        sha256: {type: string}
        size_bytes: {type: integer}
        kind: {type: string, enum: [image, field]}
        format: {type: string}
        width_px: {type: [integer, 'null']}
        height_px: {type: [integer, 'null']}
        sources:
          type: object
          description: Where each value came from. The list is in order of rank.
          additionalProperties:
            type: string
            enum: [correction, upload, log, machine_record, file]
        excluded: {type: boolean, description: New analyses leave the frame out.}
        second_sha256: {type: [string, 'null'], description: Of camera 1's file.}
        awaits_camera:
          type: [integer, 'null']
          description: The camera whose image has not come. While that is 0, the file described here is camera 1's.
          examples: [1]
        damaged: {type: boolean, description: 'Its stored file was found damaged or missing: upload it again.'}
        revision: {type: integer}
        created_at: {$ref: '#/components/schemas/Time'}
        pages: {type: integer, description: 'In the reply to an upload: frames in the file.'}
        reading: {$ref: '#/components/schemas/TableReading'}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - {name: img_0007.tif, sequence_id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64, file_name: img_0007.tif,
          page: 1, size_bytes: 5050624, kind: image, format: tiff, sha256: 3b4c0e6f1d27a9c8e5f2b7d40a61c93e8f5d2a7b1c4e9f06d3a8b5c2e7f1049d,
          width_px: 2456, height_px: 2056, cycle: 2000, load_N: 9810, torque_N_m: null,
          time_s: null, stage_x_mm: null, stage_y_mm: null, excluded: false, damaged: false, revision: 1,
          sources: {cycle: upload, load_N: log}, created_at: '2025-03-01T08:30:00.000000Z'}
    CrackHintInput:
      type: object
      description: >-
        Origin and tip in pixels, or in an imported field's millimetres. With no tip the crack is
        found as with "auto", and its length counts from the origin, or from initial_length_mm.
      properties:
        origin_px:
          $ref: '#/components/schemas/OptionalPair'
          description: 'A point on the crack behind the tip, such as the notch root.'
        tip_px:
          $ref: '#/components/schemas/OptionalPair'
          description: 'Rough, at the first cycle.'
        origin_mm: {$ref: '#/components/schemas/OptionalPair'}
        tip_mm: {$ref: '#/components/schemas/OptionalPair'}
        path_px:
          type: [array, 'null']
          items: {$ref: '#/components/schemas/Pair'}
          description: >-
            In place of tip_px: the path from mouth to tip, which stands in for the one that would be
            found. Growth past its end is followed.
        origin_length_mm:
          type: [number, 'null']
          description: The crack's length at the origin.
        initial_length_mm:
          type: [number, 'null']
          description: 'Given alone: its length in the first cycle that shows its tip.'
      examples:
        - {origin_px: [350, 505], origin_length_mm: 9.5, tip_px: [575, 501]}
        - {origin_px: [350, 505], origin_length_mm: 9.5}
        - {initial_length_mm: 11.75}
        - {path_px: [[402, 413], [512, 413], [548, 384]]}
    CrackHint:
      type: object
      allOf: [{$ref: '#/components/schemas/CrackHintInput'}]
      required: [origin_px, tip_px, origin_mm, tip_mm, origin_length_mm]
    CrackChoice:
      oneOf:
        - {$ref: '#/components/schemas/CrackHintInput'}
        - {type: string, enum: [auto]}
        - {type: 'null'}
    LoadingInput:
      type: object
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
    Loading:
      type: object
      allOf: [{$ref: '#/components/schemas/LoadingInput'}]
      required: [max_N, min_N, frequency_Hz, max_torque_N_m, min_torque_N_m, blocks]
    ScaleInput:
      type: object
      description: 'Two points a known distance apart, in place of mm_per_px.'
      properties:
        from_px: {$ref: '#/components/schemas/Pair'}
        to_px: {$ref: '#/components/schemas/Pair'}
        distance_mm: {type: number}
    Scale:
      type: object
      allOf: [{$ref: '#/components/schemas/ScaleInput'}]
      required: [from_px, to_px, distance_mm]
    LensInput:
      type: object
      description: Radial (k) and tangential (p) distortion.
      properties:
        centre_px: {$ref: '#/components/schemas/Pair'}
        focal_px: {type: number}
        k1: {type: number}
        k2: {type: number}
        k3: {type: number}
        p1: {type: number}
        p2: {type: number}
    Lens:
      type: object
      allOf: [{$ref: '#/components/schemas/LensInput'}]
      required: [centre_px, focal_px, k1, k2, k3, p1, p2]
    Camera:
      type: object
      description: >-
        A pinhole camera in OpenCV's model. A point (x, y, z) in its own axes is distorted from (x/z, y/z) to (x', y'),
        and seen at (cx + fx x' + skew y', cy + fy y'). The second camera's rotation vector and translation take camera
        0's coordinates to its own.
      required: [fx_px, fy_px, cx_px, cy_px]
      properties:
        fx_px: {type: number}
        fy_px: {type: number}
        cx_px: {type: number}
        cy_px: {type: number}
        skew: {type: number, x-default: 0}
        k1: {type: number, x-default: 0}
        k2: {type: number, x-default: 0}
        k3: {type: number, x-default: 0}
        p1: {type: number, x-default: 0}
        p2: {type: number, x-default: 0}
        rotation_deg: {type: array, minItems: 3, maxItems: 3, items: {type: number}}
        translation_mm: {type: array, minItems: 3, maxItems: 3, items: {type: number}}
        width_px: {type: [integer, 'null'], description: Of the images that it was calibrated for.}
        height_px: {type: [integer, 'null']}
      examples:
        - {fx_px: 6090, fy_px: 6089, cx_px: 499, cy_px: 412, k1: -0.3, rotation_deg: [0.7, 24, -1.1],
          translation_mm: [-24.4, 0.9, 5.2]}
    Board:
      type: object
      properties:
        type:
          type: string
          enum: [chessboard, dots, marked_dots]
          description: >-
            Dots may be dark or light. `marked_dots` has three with holes, as Vic-3D's and DICe's boards do; only those
            three must be in view, and it needs no columns or rows.
        columns: {type: [integer, 'null'], minimum: 3, maximum: 50, description: 'Of inner corners, or dots.'}
        rows: {type: [integer, 'null'], minimum: 3, maximum: 50}
        pitch_mm: {type: number}
    CalibrationSettings:
      type: object
      properties:
        board: {$ref: '#/components/schemas/Board'}
        distortion:
          type: string
          enum: [auto, k1, k2, tangential, k3]
          x-default: auto
          description: The last terms to fit, after those before it. `auto` takes as many as the points need.
        scale_image:
          type: [string, 'null']
          description: 'For one camera: the image in which the board lies on the specimen. It gives mm_per_px.'
    CalibrationInput:
      type: object
      allOf: [{$ref: '#/components/schemas/CalibrationSettings'}]
      required: [board]
      properties:
        name: {type: [string, 'null']}
      examples:
        - {name: Rig A, board: {type: chessboard, columns: 9, rows: 6, pitch_mm: 0.7}}
    CalibrationImage:
      type: object
      required: [name, camera, sha256, media_type, width_px, height_px, point_count, error_px, left_out, detail]
      properties:
        name: {type: string}
        camera: {type: integer}
        sha256: {type: string}
        media_type: {type: string}
        width_px: {type: integer}
        height_px: {type: integer}
        point_count: {type: [integer, 'null'], description: Corners or dots found; null until it is solved.}
        error_px: {type: [number, 'null'], description: Their rms distance from where the cameras put them.}
        left_out:
          type: [string, 'null']
          enum: [board_not_found, large_error, cameras_swapped, pair_disagrees, null]
        detail: {type: [string, 'null'], description: Why it was left out.}
      examples:
        - {name: board3, camera: 1, sha256: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08,
          media_type: image/png, width_px: 1024, height_px: 800, point_count: 54, error_px: 0.021, left_out: null,
          detail: null}
    Calibration:
      type: object
      required: [id, name, status, progress, error, board, distortion, scale_image, format, sha256, cameras, cameras_sd,
        distortion_fitted, pose_count, error_px, tilt_spread_deg, coverage, baseline_mm, stereo_angle_deg, mm_per_px,
        scale_tilt_deg, flags, trust, version, created_at, ended_at]
      properties:
        id: {type: string}
        name: {type: [string, 'null']}
        status: {type: string, enum: [open, queued, running, done, failed], description: It is open until solved.}
        progress: {type: number}
        error: {type: [string, 'null']}
        board: {oneOf: [{$ref: '#/components/schemas/Board'}, {type: 'null'}]}
        distortion: {type: [string, 'null']}
        scale_image: {type: [string, 'null']}
        format: {type: [string, 'null'], enum: [vic3d, dice, opencv, kfield, null], description: Of an imported file.}
        sha256: {type: [string, 'null'], description: Of that file.}
        cameras: {type: array, items: {$ref: '#/components/schemas/Camera'}, description: Empty until it is done.}
        cameras_sd:
          type: array
          items: {$ref: '#/components/schemas/Camera'}
          description: Each parameter's sd, which is 0 for one that was held. Empty if imported.
        distortion_fitted: {type: [string, 'null']}
        pose_count: {type: [integer, 'null'], description: Of the poses that served in every camera.}
        error_px: {type: [number, 'null'], description: The rms over all images that served.}
        tilt_spread_deg: {type: [number, 'null'], description: The rms angle of the poses from their mean direction.}
        coverage: {type: [number, 'null'], description: 'The share of an image that the points span, in the worse camera.'}
        board_error_mm:
          type: [number, 'null']
          description: The rms distance of the board's points from a flat grid. Null unless that showed, and was fitted.
        baseline_mm: {type: [number, 'null']}
        stereo_angle_deg: {type: [number, 'null'], description: Between the cameras' axes.}
        mm_per_px: {type: [number, 'null'], description: From scale_image.}
        scale_tilt_deg: {type: [number, 'null'], description: How far that board is from facing the camera.}
        flags: {$ref: '#/components/schemas/Flags'}
        trust: {oneOf: [{$ref: '#/components/schemas/Trust'}, {type: 'null'}], description: Null unless solved here.}
        images: {type: array, items: {$ref: '#/components/schemas/CalibrationImage'}}
        version: {type: [string, 'null']}
        created_at: {$ref: '#/components/schemas/Time'}
        ended_at: {type: [string, 'null'], format: date-time}
      examples:
        - {id: 6f1c2a9e-53b7-4c0e-9a41-7d2b8e5f3c10, name: Rig A, status: done, progress: 1, error: null,
          board: {type: chessboard, columns: 9, rows: 6, pitch_mm: 0.7}, distortion: auto, scale_image: board0,
          format: null, sha256: null, cameras: [{fx_px: 6000.4, fy_px: 6001.2, cx_px: 520.6, cy_px: 390.2, k1: -0.401}],
          cameras_sd: [{fx_px: 1.9, fy_px: 1.9, cx_px: 1.4, cy_px: 1.2, k1: 0.004}], distortion_fitted: k1,
          pose_count: 14, error_px: 0.021, tilt_spread_deg: 19.6, coverage: 0.48, baseline_mm: null,
          stereo_angle_deg: null, mm_per_px: 0.01, scale_tilt_deg: 0.4, flags: [], trust: good, images: [],
          version: 0.1.0, created_at: '2026-03-02T09:14:05Z', ended_at: '2026-03-02T09:15:11Z'}
    CalibrationPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Calibration'}}
        next: {$ref: '#/components/schemas/NextPage'}
    TubeView:
      type: [object, 'null']
      description: >-
        How a tube lies in the view. A specimen of the type tube, with its outer_diameter_mm and a scale, is unrolled
        before the fit; the scale is that of the line nearest to the camera.
      properties:
        axis_from_px:
          oneOf: [{$ref: '#/components/schemas/Pair'}, {type: 'null'}]
          description: With axis_to_px, two points midway between the tube's edges. By default the axis stands upright
            in the middle of the anchor frame.
        axis_to_px: {oneOf: [{$ref: '#/components/schemas/Pair'}, {type: 'null'}]}
        distance_mm:
          type: [number, 'null']
          minimum: 1
          description: From the lens to the surface; null for a telecentric lens.
        unroll: {type: boolean, x-default: true, description: False for frames that are unrolled already.}
      examples: [{axis_from_px: [1210, 100], axis_to_px: [1224, 1900], distance_mm: 300}]
    ViewBasics:
      type: object
      properties:
        mm_per_px: {type: [number, 'null'], exclusiveMinimum: 0}
        roi_px: {oneOf: [{$ref: '#/components/schemas/Polygon'}, {type: 'null'}]}
        holes_px: {type: array, maxItems: 16, items: {$ref: '#/components/schemas/Polygon'}}
        cameras:
          type: array
          maxItems: 2
          items: {$ref: '#/components/schemas/Camera'}
          description: Two measure in space, and give the scale. One acts as a `lens`. An empty list removes them.
        calibration_flags: {$ref: '#/components/schemas/Flags'}
        tube: {$ref: '#/components/schemas/TubeView'}
        outline:
          type: array
          maxItems: 8
          items: {$ref: '#/components/schemas/Edge'}
          description: 'The free edges, in place of those that would be found.'
        face: {type: string, enum: [front, back], x-default: front}
        anchor:
          type: [string, 'null']
          description: The frame whose pixels these are; by default the first cycle's reference.
        frames_per_cycle:
          type: [integer, 'null']
          minimum: 1
          description: A live cycle is complete when it has so many.
    View:
      type: object
      allOf: [{$ref: '#/components/schemas/ViewBasics'}]
      properties:
        scale: {oneOf: [{$ref: '#/components/schemas/ScaleInput'}, {type: 'null'}]}
        crack: {$ref: '#/components/schemas/CrackChoice'}
        loading: {oneOf: [{$ref: '#/components/schemas/LoadingInput'}, {type: 'null'}]}
        lens: {oneOf: [{$ref: '#/components/schemas/LensInput'}, {type: 'null'}]}
    SequenceInput:
      type: object
      allOf: [{$ref: '#/components/schemas/View'}]
      properties:
        name: {type: [string, 'null']}
        metadata: {oneOf: [{$ref: '#/components/schemas/Metadata'}, {type: 'null'}]}
        reported_analysis_id:
          type: [string, 'null']
          description: 'The analysis whose results count; if null, the newest that is live or done.'
        calibration_id:
          type: [string, 'null']
          description: >-
            Copies the cameras of a calibration that is done, and the scale of one camera. Null forgets the link, and
            keeps the cameras.
      examples:
        - {mm_per_px: 0.01, crack: {origin_px: [350, 505], origin_length_mm: 9.5, tip_px: [
          575, 501]}, loading: {max_N: 9810, min_N: 981}}
    Sequence:
      type: object
      allOf: [{$ref: '#/components/schemas/ViewBasics'}]
      required: [mm_per_px, roi_px, holes_px, face, anchor, frames_per_cycle, id, specimen_id, name,
        metadata, scale, crack, loading, lens, reported_analysis_id, closed, kind, width_px,
        height_px, frame_count, mask_sha256, has_crack_lengths, revision, created_at, updated_at,
        warnings]
      properties:
        id: {type: string}
        specimen_id: {type: string}
        name: {type: [string, 'null']}
        metadata: {$ref: '#/components/schemas/Metadata'}
        scale: {oneOf: [{$ref: '#/components/schemas/Scale'}, {type: 'null'}]}
        crack:
          oneOf:
            - {$ref: '#/components/schemas/CrackHint'}
            - {type: string, enum: [auto]}
            - {type: 'null'}
        loading: {oneOf: [{$ref: '#/components/schemas/Loading'}, {type: 'null'}]}
        lens: {oneOf: [{$ref: '#/components/schemas/Lens'}, {type: 'null'}]}
        reported_analysis_id:
          type: [string, 'null']
          description: The pinned analysis. With none, the newest that is live or done and no trial is
            reported; failing that, a live one that was stopped.
        calibration_id: {type: [string, 'null'], description: Where its cameras were copied from.}
        closed: {type: boolean}
        kind: {type: [string, 'null'], enum: [image, field, null], description: Of its frames.}
        width_px: {type: [integer, 'null']}
        height_px: {type: [integer, 'null']}
        frame_count: {type: integer}
        mask_sha256: {type: [string, 'null']}
        has_crack_lengths: {type: boolean}
        revision: {type: integer}
        created_at: {$ref: '#/components/schemas/Time'}
        updated_at: {type: string, format: date-time, description: Uploads count too.}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - {id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64, specimen_id: 5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10,
          closed: false, reported_analysis_id: null, kind: image, width_px: 2456,
          height_px: 2056, frame_count: 240, mm_per_px: 0.01, crack: auto, face: front,
          name: null, metadata: {}, scale: null, roi_px: null, holes_px: [], loading: null, lens: null,
          anchor: null, frames_per_cycle: null, mask_sha256: null, has_crack_lengths: false,
          created_at: '2025-03-01T08:30:00.000000Z', updated_at: '2025-03-01T08:30:00.000000Z',
          revision: 1, warnings: []}
    MaterialInput:
      type: object
      properties:
        E_MPa: {type: [number, 'null'], exclusiveMinimum: 0}
        poisson_ratio: {type: [number, 'null'], minimum: 0, maximum: 0.5}
        yield_MPa: {type: [number, 'null'], exclusiveMinimum: 0}
        tensile_strength_MPa: {type: [number, 'null'], exclusiveMinimum: 0}
        state: {type: string, enum: [plane_stress, plane_strain], x-default: plane_stress}
        flow_curve: {$ref: '#/components/schemas/FlowCurve'}
        ramberg_osgood: {$ref: '#/components/schemas/RambergOsgood'}
        orthotropic: {$ref: '#/components/schemas/Orthotropic'}
    Orthotropic:
      type: [object, 'null']
      description: In place of E_MPa and poisson_ratio, for a sheet in plane stress.
      required: [E1_MPa, E2_MPa, G12_MPa, nu12]
      properties:
        E1_MPa: {type: number, exclusiveMinimum: 0}
        E2_MPa: {type: number, exclusiveMinimum: 0}
        G12_MPa: {type: number, exclusiveMinimum: 0}
        nu12:
          type: number
          description: The contraction along axis 2 under a pull along axis 1. Its size is under sqrt(E1_MPa / E2_MPa).
        angle_deg:
          type: [number, 'null']
          x-default: 0
          description: Of axis 1, counter-clockwise from +x as the front face is seen in the anchor frame.
      examples: [{E1_MPa: 140000, E2_MPa: 10000, G12_MPa: 5000, nu12: 0.3, angle_deg: 30}]
    FlowCurve:
      type: [array, 'null']
      maxItems: 200
      items: {type: array, items: {type: number, minimum: 0}, minItems: 2, maxItems: 2}
      description: >-
        Rows of [plastic strain, true stress in MPa], from a strain of 0. The stress may not fall, and stays level
        after the last row.
      examples: [[[0, 325], [0.02, 395], [0.1, 520]]]
    RambergOsgood:
      type: [object, 'null']
      description: 'In place of flow_curve: plastic strain = (stress / K_MPa)^(1 / n).'
      required: [K_MPa, n]
      properties:
        K_MPa: {type: number, exclusiveMinimum: 0}
        n: {type: number, minimum: 0.01, maximum: 0.9}
      examples: [{K_MPa: 690, n: 0.12}]
    Material:
      type: object
      allOf: [{$ref: '#/components/schemas/MaterialInput'}]
      required: [E_MPa, poisson_ratio, yield_MPa, state]
    GeometryInput:
      type: object
      properties:
        type: {type: string, enum: [CT, MT, SEB, SET, ESET, tube, custom]}
        width_mm: {type: [number, 'null'], description: 'The full width, for MT too.'}
        thickness_mm: {type: [number, 'null'], description: 'For a tube, its wall.'}
        net_thickness_mm:
          type: [number, 'null']
          description: Between the roots of side grooves. Handbook K then takes sqrt(B B_N) for the
            thickness B, and compliance B - (B - B_N)^2 / B.
        notch_mm: {type: [number, 'null'], description: 'The machined notch, measured as a crack length is.'}
        height_mm: {type: [number, 'null'], description: The full height.}
        span_mm: {type: [number, 'null'], description: For SEB.}
        load_offset_mm:
          type: [number, 'null']
          x-default: 0
          description: For SEB, from the middle of the span to the load.
          examples: [25.4]
        crack_offset_mm:
          type: [number, 'null']
          x-default: 0
          description: For SEB, from the middle of the span to the crack, counted the same way.
          examples: [25.4]
        hole_diameter_mm:
          type: [number, 'null']
          description: For MT or a tube, the hole that one crack, or two opposite ones, start from. Lengths count from its centre.
          examples: [0.4]
        ends: {type: string, enum: [pinned, clamped], x-default: pinned, description: For SET.}
        outer_diameter_mm: {type: [number, 'null'], description: For a tube.}
        Y_polynomial:
          type: array
          items: {type: number}
          description: 'For custom, K = P / (B W) sqrt(pi a) Y(a / W); from the constant term up.'
        Y_table:
          type: array
          items: {$ref: '#/components/schemas/Pair'}
          description: 'For custom, in place of Y_polynomial; rows of a / W and Y.'
    Geometry:
      type: object
      allOf: [{$ref: '#/components/schemas/GeometryInput'}]
      required: [type, width_mm, thickness_mm, height_mm, span_mm, ends, outer_diameter_mm,
        Y_polynomial, Y_table]
    Warnings:
      type: array
      items: {type: string}
      description: 'Values that were accepted but look like a mistake, such as another unit.'
    Conditions:
      type: object
      description: What the report states of the test. No result depends on it.
      properties:
        orientation: {type: [string, 'null'], description: 'Of the crack plane and growth, such as L-T.'}
        environment: {type: [string, 'null']}
        temperature_C: {type: [number, 'null']}
        humidity_percent: {type: [number, 'null'], description: Relative.}
        waveform: {type: [string, 'null']}
      examples: [{orientation: L-T, environment: laboratory air, temperature_C: 23, waveform: sine}]
    SpecimenPatch:
      type: object
      properties:
        name: {type: string, description: Up to 255 bytes.}
        external_id: {type: [string, 'null'], description: Your own key; unique in the lab.}
        material: {oneOf: [{$ref: '#/components/schemas/MaterialInput'}, {type: 'null'}]}
        geometry: {oneOf: [{$ref: '#/components/schemas/GeometryInput'}, {type: 'null'}]}
        conditions: {oneOf: [{$ref: '#/components/schemas/Conditions'}, {type: 'null'}]}
        metadata: {oneOf: [{$ref: '#/components/schemas/Metadata'}, {type: 'null'}]}
        archived:
          type: boolean
          description: An archived specimen is left out of lists and takes no uploads.
    SpecimenInput:
      type: object
      allOf: [{$ref: '#/components/schemas/SpecimenPatch'}]
      required: [name]
      examples:
        - {name: CT-17, external_id: LIMS-2291, material: {E_MPa: 73000, poisson_ratio: 0.33,
          yield_MPa: 325}, geometry: {type: CT, width_mm: 50, thickness_mm: 12},
          metadata: {heat: A7}}
    Specimen:
      type: object
      required: [id, name, external_id, material, geometry, metadata, archived, revision, created_at,
        updated_at, changed_at, summary, warnings]
      properties:
        id: {type: string}
        name: {type: string}
        external_id: {type: [string, 'null']}
        material: {oneOf: [{$ref: '#/components/schemas/Material'}, {type: 'null'}]}
        geometry: {oneOf: [{$ref: '#/components/schemas/Geometry'}, {type: 'null'}]}
        conditions: {oneOf: [{$ref: '#/components/schemas/Conditions'}, {type: 'null'}]}
        metadata: {$ref: '#/components/schemas/Metadata'}
        archived: {type: boolean}
        revision: {type: integer, description: Rises with each edit; it is the ETag.}
        created_at: {$ref: '#/components/schemas/Time'}
        updated_at: {type: string, format: date-time, description: The last edit.}
        changed_at:
          type: string
          format: date-time
          description: 'The last edit, upload, or start or end of an analysis.'
        summary:
          type: object
          required: [state, sequence_count, frame_count, analysis_id, cycle, crack_length_mm,
            delta_K_I, flags, trust]
          properties:
            state:
              type: string
              enum: [empty, uploaded, live, queued, running, done, failed, cancelled]
              description: 'That of an analysis under way, else of the newest.'
            sequence_count: {type: integer}
            frame_count: {type: integer}
            analysis_id:
              type: [string, 'null']
              description: 'The reported analysis with the latest cycle, whose values follow.'
            cycle: {type: [number, 'null']}
            crack_length_mm: {type: [number, 'null']}
            delta_K_I: {type: [number, 'null']}
            flags: {$ref: '#/components/schemas/Flags'}
            trust: {oneOf: [{$ref: '#/components/schemas/Trust'}, {type: 'null'}]}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - {id: 5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10, name: CT-17, external_id: LIMS-2291,
          material: {E_MPa: 73000, poisson_ratio: 0.33, yield_MPa: 325, state: plane_stress},
          geometry: null, metadata: {heat: A7}, archived: false, revision: 1, created_at: '2025-03-01T08:30:00.000000Z',
          updated_at: '2025-03-01T08:30:00.000000Z', changed_at: '2025-03-01T08:30:00.000000Z',
          summary: {state: empty, sequence_count: 0, frame_count: 0, analysis_id: null,
          cycle: null, crack_length_mm: null, delta_K_I: null, flags: [], trust: null}, warnings: []}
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
      required: [encoding, separator, decimal_mark, header_line, units_line, rows, skipped_rows,
        columns, warnings]
      properties:
        encoding: {type: [string, 'null']}
        separator: {type: [string, 'null']}
        decimal_mark: {type: string, enum: [., ',']}
        header_line: {type: [integer, 'null']}
        units_line: {type: [integer, 'null']}
        rows: {type: integer}
        skipped_rows: {type: integer}
        points: {type: integer, description: Of a field.}
        measured_points: {type: integer, description: Of a field.}
        unit: {type: string, enum: [mm, px], description: Of a field.}
        columns:
          type: object
          description: By role.
          additionalProperties:
            type: object
            required: [number, heading, unit, scale]
            properties:
              number: {type: integer}
              heading: {type: [string, 'null']}
              unit: {type: [string, 'null']}
              scale: {type: [number, 'null'], description: What the cells were multiplied by.}
        warnings: {$ref: '#/components/schemas/Warnings'}
    ColumnMapping: {type: object, additionalProperties: {oneOf: [{type: string}, {type: number}]}}
    TableRow:
      type: object
      description: The values that the table has columns for.
      properties:
        file: {type: string}
        cycle: {type: [number, 'null']}
        load_N: {type: [number, 'null']}
        torque_N_m: {type: [number, 'null']}
        time_s: {type: [number, 'null']}
        stage_x_mm: {type: [number, 'null']}
        stage_y_mm: {type: [number, 'null']}
        crack_length_mm: {type: [number, 'null']}
        cmod_mm: {type: [number, 'null']}
        potential_V: {type: [number, 'null']}
        reference_potential_V: {type: [number, 'null']}
        max_N: {type: [number, 'null']}
        min_N: {type: [number, 'null']}
    Table:
      type: object
      required: [sha256, size_bytes, options, reading, created_at]
      properties:
        name: {type: string, description: A crack-length table has none.}
        sha256: {type: string}
        size_bytes: {type: integer}
        options:
          $ref: '#/components/schemas/ColumnMapping'
          description: What it was read with.
        offset_s: {type: [number, 'null']}
        reading: {$ref: '#/components/schemas/TableReading'}
        created_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {name: rig.csv, size_bytes: 38, options: {load_unit: kN}, offset_s: 0, reading: {rows: 2,
          encoding: UTF-8, separator: comma, decimal_mark: ., header_line: 1, units_line: null,
          skipped_rows: 0, warnings: [], columns: {time: {number: 1, heading: Time, unit: s, scale: 1},
          load: {number: 2, heading: Load, unit: kN, scale: 1000}}},
          sha256: 5cbd07e0d02b19d90b2778fd00b90b4f99d71e4558680ccc957dcefbf275c2cd,
          created_at: '2025-03-01T08:30:00.000000Z'}
    LogAppend:
      type: object
      allOf: [{$ref: '#/components/schemas/Table'}]
      required: [changed_rows]
      properties:
        changed_rows:
          type: [array, 'null']
          items: {$ref: '#/components/schemas/TableRow'}
          description: >-
            The rows that are new or have other values. Null if the log's rows must be listed to
            tell: over 100 changed, one has gone, or the request was a repeat.
      examples:
        - {name: log.csv, size_bytes: 67, options: {}, offset_s: null, reading: {rows: 2,
          encoding: UTF-8, separator: semicolon, decimal_mark: ',', header_line: 1, units_line: null,
          skipped_rows: 0, warnings: [], columns: {file: {number: 1, heading: File, unit: null,
          scale: 1}, load: {number: 2, heading: Load, unit: kN, scale: 1000}}},
          sha256: 5cbd07e0d02b19d90b2778fd00b90b4f99d71e4558680ccc957dcefbf275c2cd,
          created_at: '2025-03-01T08:30:00.000000Z',
          changed_rows: [{file: img_0008.tif, load_N: 980}]}
    TableUpload:
      type: object
      allOf: [{$ref: '#/components/schemas/Table'}]
      required: [rows, dry_run, warnings]
      properties:
        rows:
          type: array
          items: {$ref: '#/components/schemas/TableRow'}
          description: The first 20.
        matched_frames: {type: integer}
        unmatched_frames: {type: integer}
        dry_run: {type: boolean}
        warnings: {$ref: '#/components/schemas/Warnings'}
      examples:
        - {name: camera.csv, sha256: 3b4c0e6f1d27a9c8e5f2b7d40a61c93e8f5d2a7b1c4e9f06d3a8b5c2e7f1049d,
          size_bytes: 44, options: {}, reading: {encoding: UTF-8, separator: semicolon,
          decimal_mark: ',', header_line: 1, units_line: null, rows: 1, skipped_rows: 0,
          warnings: [], columns: {file: {number: 1, heading: File, unit: null, scale: 1},
          load: {number: 2, heading: 'Load [kN]', unit: kN, scale: 1000}}}, rows: [
          {file: img_0007.tif, load_N: 9810}], matched_frames: 1, unmatched_frames: 0,
          created_at: '2025-03-01T08:30:00.000000Z', dry_run: false, warnings: []}
    WebhookPatch:
      type: object
      properties:
        url: {type: string}
        description: {type: [string, 'null']}
        types:
          type: array
          items: {type: string}
          description: All events if empty. A type that no event has is refused.
        active:
          type: boolean
          x-default: true
          description: While it is false, deliveries wait. A target that answers 410 makes it false.
    WebhookInput:
      type: object
      allOf: [{$ref: '#/components/schemas/WebhookPatch'}]
      required: [url]
      examples: [{url: 'https://lims.example.org/kfield', types: [analysis.done, alarm.*]}]
    Webhook:
      type: object
      allOf: [{$ref: '#/components/schemas/WebhookPatch'}]
      required: [id, url, description, types, active, revision, created_at]
      properties:
        id: {type: string}
        secret: {type: string, description: Shown once.}
        revision: {type: integer}
        created_at: {$ref: '#/components/schemas/Time'}
      examples:
        - {id: 0b9f6a52-3c41-4f7e-8a27-6f1d2c9e4b33, url: 'https://lims.example.org/kfield',
          description: null, types: [analysis.done], active: true, revision: 1,
          created_at: '2025-03-01T08:30:00.000000Z'}
    QueuedDeliveries:
      type: object
      required: [queued]
      properties: {queued: {type: integer}}
      examples: [{queued: 1}]
    Delivery:
      type: object
      required: [event_number, type, status, attempts, next_attempt_at]
      properties:
        event_number: {type: integer}
        type: {type: string}
        status: {type: string, enum: [pending, delivered, failed]}
        next_attempt_at: {$ref: '#/components/schemas/OptionalTime'}
        attempts:
          type: array
          description: 'The last 20, oldest first.'
          items:
            type: object
            required: [at, http_status, error, duration_s]
            properties:
              at: {type: string, format: date-time}
              http_status: {type: [integer, 'null']}
              error: {type: [string, 'null']}
              duration_s: {type: number}
      examples:
        - {event_number: 7, type: analysis.done, status: delivered, next_attempt_at: null,
          attempts: [{at: '2025-03-01T08:30:00.000000Z', http_status: 204, error: null,
          duration_s: 0.031}]}
    NextPage: {type: [string, 'null'], description: The path of the next page.}
    SpecimenPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Specimen'}}
        next: {$ref: '#/components/schemas/NextPage'}
    SequencePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Sequence'}}
        next: {$ref: '#/components/schemas/NextPage'}
    FramePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Frame'}}
        next: {$ref: '#/components/schemas/NextPage'}
    LogRowPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/LogRow'}}
        next: {$ref: '#/components/schemas/NextPage'}
    CrackLengthPage:
      type: object
      allOf: [{$ref: '#/components/schemas/Table'}]
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/CrackLength'}}
        next: {$ref: '#/components/schemas/NextPage'}
    CopiedCrackLengthPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/CrackLength'}}
        next: {$ref: '#/components/schemas/NextPage'}
    TablePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Table'}}
        next: {$ref: '#/components/schemas/NextPage'}
    AnalysisPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Analysis'}}
        next: {$ref: '#/components/schemas/NextPage'}
    PresetPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Preset'}}
        next: {$ref: '#/components/schemas/NextPage'}
    FrameResultPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/FrameResult'}}
        next: {$ref: '#/components/schemas/NextPage'}
    CyclePage:
      type: object
      required: [items, next]
      properties:
        items:
          type: array
          description: 'Full cycles, which have `tips`, or with `view=summary` their summaries.'
          items:
            anyOf:
              - {$ref: '#/components/schemas/Cycle'}
              - {$ref: '#/components/schemas/CycleSummary'}
        next: {$ref: '#/components/schemas/NextPage'}
    AlarmPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Alarm'}}
        next: {$ref: '#/components/schemas/NextPage'}
    CorrectionPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Correction'}}
        next: {$ref: '#/components/schemas/NextPage'}
    ProbeReadingPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/ProbeReading'}}
        next: {$ref: '#/components/schemas/NextPage'}
    StudyPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Study'}}
        next: {$ref: '#/components/schemas/NextPage'}
    OverloadPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Overload'}}
        next: {$ref: '#/components/schemas/NextPage'}
    SimulationPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Simulation'}}
        next: {$ref: '#/components/schemas/NextPage'}
    WebhookPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Webhook'}}
        next: {$ref: '#/components/schemas/NextPage'}
    DeliveryPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Delivery'}}
        next: {$ref: '#/components/schemas/NextPage'}
    LabPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Lab'}}
        next: {$ref: '#/components/schemas/NextPage'}
    TokenPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Token'}}
        next: {$ref: '#/components/schemas/NextPage'}
    AuditEntryPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/AuditEntry'}}
        next: {$ref: '#/components/schemas/NextPage'}
    JobPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Job'}}
        next: {$ref: '#/components/schemas/NextPage'}
    EventType:
      type: object
      required: [type]
      properties:
        type: {type: string}
      examples: [{type: analysis.done}]
    EventTypePage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/EventType'}}
        next: {$ref: '#/components/schemas/NextPage'}
    FlagPage:
      type: object
      required: [items, next]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Flag'}}
        next: {$ref: '#/components/schemas/NextPage'}
    EventPage:
      type: object
      required: [items, next, cursor, last_number]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Event'}}
        next: {$ref: '#/components/schemas/NextPage'}
        cursor: {type: integer}
        last_number: {type: integer, description: Of the lab's newest event.}
