paths:
  /v1/webhooks:
    post:
      operationId: createWebhook
      tags: [Webhooks]
      summary: Have events posted to a URL
      description: >-
        Each event is posted as JSON and signed as the Standard Webhooks specification describes.
        Private and loopback targets need the operator's `--webhook-allow`.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebhookInput'}
      responses:
        '201':
          description: The webhook, with its secret, which is shown once.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Webhook'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: listWebhooks
      tags: [Webhooks]
      summary: List webhooks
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
                  items: {items: {$ref: '#/components/schemas/Webhook'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: getWebhook
      tags: [Webhooks]
      summary: Read a webhook
      responses:
        '200':
          description: The webhook.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Webhook'}
        default: {$ref: '#/components/responses/Problem'}
    patch:
      operationId: editWebhook
      tags: [Webhooks]
      summary: Edit or pause a webhook
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebhookInput'}
            example: {active: false}
      responses:
        '200':
          description: The webhook.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Webhook'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: deleteWebhook
      tags: [Webhooks]
      summary: Delete a webhook and its delivery log
      parameters:
        - $ref: '#/components/parameters/IfMatch'
      responses:
        '204': {description: Deleted.}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}/ping:
    parameters:
      - $ref: '#/components/parameters/Id'
    post:
      operationId: pingWebhook
      tags: [Webhooks]
      summary: Send it a webhook.ping event
      responses:
        '202':
          description: Queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/QueuedDeliveries'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}/retry:
    parameters:
      - $ref: '#/components/parameters/Id'
    post:
      operationId: retryDeliveries
      tags: [Webhooks]
      summary: Send now all that is not yet delivered, failed deliveries included
      responses:
        '202':
          description: Queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/QueuedDeliveries'}
        default: {$ref: '#/components/responses/Problem'}
  /v1/webhooks/{id}/deliveries:
    parameters:
      - $ref: '#/components/parameters/Id'
    get:
      operationId: listDeliveries
      tags: [Webhooks]
      summary: Read the delivery log, newest first
      parameters:
        - name: status
          in: query
          description: Only these.
          schema: {enum: [pending, delivered, failed]}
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
                  items: {items: {$ref: '#/components/schemas/Delivery'}}
            text/csv: {}
        default: {$ref: '#/components/responses/Problem'}
components:
  schemas:
    WebhookInput:
      type: object
      properties:
        url: {type: string, description: Required on creation.}
        description: {type: [string, 'null']}
        types: {type: array, items: {type: string}, description: All events if empty.}
        active: {type: boolean, default: true, description: Events are not queued while it is false.}
      examples:
        - {url: 'https://lims.example.org/kfield', types: [analysis.done, alarm.*]}
    Webhook:
      allOf: [$ref: '#/components/schemas/WebhookInput']
      required: [id, url, types, active, revision, created_at]
      properties:
        id: {type: string}
        secret: {type: string}
        revision: {type: integer}
        created_at: {type: string, format: date-time}
      examples:
        - {id: 0b9f6a52-3c41-4f7e-8a27-6f1d2c9e4b33, url: 'https://lims.example.org/kfield',
           types: [analysis.done], active: true, revision: 1, created_at: '2025-03-01T08:30:00.000000Z'}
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
        status: {enum: [pending, delivered, failed]}
        next_attempt_at: {type: [string, 'null'], format: date-time}
        attempts:
          type: array
          description: The last 20, oldest first.
          items:
            type: object
            properties:
              at: {type: string, format: date-time}
              http_status: {type: [integer, 'null']}
              error: {type: [string, 'null']}
              duration_s: {type: number}
      examples:
        - event_number: 7
          type: analysis.done
          status: delivered
          next_attempt_at: null
          attempts: [{at: '2025-03-01T08:30:00.000000Z', http_status: 204, error: null, duration_s: 0.031}]
