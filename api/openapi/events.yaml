paths:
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
        - $ref: '#/components/parameters/EventTypes'
        - $ref: '#/components/parameters/EventSubject'
        - $ref: '#/components/parameters/EventSpecimen'
        - name: wait_s
          in: query
          description: If there is none, wait this long for one.
          schema: {type: number, default: 0}
        - $ref: '#/components/parameters/Limit'
        - $ref: '#/components/parameters/After'
        - $ref: '#/components/parameters/Format'
      responses:
        '200':
          description: A page of events.
          content:
            application/json:
              schema:
                type: object
                required: [items, next, cursor, last_number]
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Event'}}
                  next: {type: [string, 'null']}
                  cursor: {type: integer}
                  last_number: {type: integer, description: Of the lab's newest event.}
            text/csv: {schema: {type: string}}
        default: {$ref: '#/components/responses/Problem'}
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
          description: Events after this number; by default, from now on.
          schema: {type: integer}
        - {name: Last-Event-ID, in: header, description: Outranks since., schema: {type: integer}}
        - $ref: '#/components/parameters/EventTypes'
        - $ref: '#/components/parameters/EventSubject'
        - $ref: '#/components/parameters/EventSpecimen'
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
components:
  parameters:
    EventTypes:
      name: types
      in: query
      description: Separated by commas, such as `frame.created,analysis.*`.
      schema: {type: string}
    EventSubject: {name: subject_id, in: query, schema: {type: string}}
    EventSpecimen:
      name: specimen_id
      in: query
      description: Events about this specimen, its sequences and its analyses.
      schema: {type: string}
  schemas:
    Event:
      type: object
      required: [number, type, subject_id, data, actor, created_at]
      properties:
        number: {type: integer, description: From 1 in each lab.}
        type: {type: string}
        subject_id: {type: [string, 'null'], description: 'What changed; for a file, its sequence.'}
        data: {type: object}
        actor: {type: string, description: 'A token''s name, `operator` or `service`.'}
        token_id: {type: [string, 'null']}
        lab_id: {type: string}
        created_at: {type: string, format: date-time}
      examples:
        - {number: 7, type: sequence.closed, subject_id: 9a7e4d20-1b6c-4c3f-b0a8-52e7f3d19c64,
           data: {specimen_id: 5f0c1c1e-7d0b-4a55-9d53-0d3c1b7e2a10}, actor: rig 2,
           created_at: '2025-03-01T08:30:00.000000Z'}
