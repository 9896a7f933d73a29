openapi: 3.1.0
info:
  title: Onlooker
  version: "1"
  description: >-
    A witness and monitor for transparency logs. Routes tagged admin exist on the admin listener
    only, and those tagged public on the public one only. A later release may add fields.
  license: { name: Apache-2.0, identifier: Apache-2.0 }
tags:
  - { name: public }
  - { name: reading, description: On both listeners. Only the admin one shows what is private. }
  - { name: admin }

paths:
  /add-checkpoint:
    post:
      operationId: addCheckpoint
      tags: [public]
      summary: Ask for a cosignature, by C2SP tlog-witness
      requestBody: { $ref: "#/components/requestBodies/Text" }
      responses:
        "200": { description: The cosignature lines, content: { text/plain: { schema: { type: string } } } }
        "409": { description: The size last cosigned, content: { text/x.tlog.size: { schema: { type: string } } } }
        default: { $ref: "#/components/responses/Text" }
  /sign-subtree:
    post:
      operationId: signSubtree
      tags: [public]
      summary: Ask for ML-DSA-44 cosignatures on part of a cosigned tree
      requestBody: { $ref: "#/components/requestBodies/Text" }
      responses: &text
        "200": { $ref: "#/components/responses/Text" }
        default: { $ref: "#/components/responses/Text" }
  /{log}/checkpoint:
    parameters: &log [{ $ref: "#/components/parameters/Log" }]
    get:
      operationId: getOwnCheckpoint
      tags: [reading]
      summary: The latest checkpoint, with this witness's cosignature
      responses: *text

  /v1/witness:
    get:
      operationId: getWitness
      tags: [reading]
      summary: This witness's name and vkeys
      responses:
        "200":
          description: The witness
          content:
            application/json:
              schema:
                type: object
                required: [name, keys]
                properties:
                  name: { type: string }
                  keys: &strings { type: array, items: { type: string } }
  /about:
    get:
      operationId: getAboutPage
      tags: [reading]
      summary: What a log operator needs to know of this witness, as HTML, JSON or text by Accept
      responses:
        "200":
          description: The page
          content: { text/plain: {}, text/html: {}, application/json: { schema: { $ref: "#/components/schemas/About" } } }
  /v1/about:
    get:
      operationId: getAbout
      tags: [reading]
      summary: The same, always as JSON
      responses:
        "200": { description: The witness, content: { application/json: { schema: { $ref: "#/components/schemas/About" } } } }
  /v1/status:
    get:
      operationId: getStatus
      tags: [reading]
      summary: The node at a glance
      responses:
        "200":
          description: Counts of logs by status, and of open alerts by severity
          content:
            application/json:
              schema:
                type: object
                required: [version, time, admin, logs, openAlerts]
                properties:
                  version: { type: string }
                  time: &time { type: string, format: date-time }
                  admin: { type: boolean, description: Whether this is the admin listener }
                  publicUrl: { type: string }
                  logs: &counts { type: object, additionalProperties: { type: integer } }
                  troubledLogs: { description: The logs that have something wrong by severity, type: object, additionalProperties: { type: integer } }
                  openAlerts: *counts
        default: &problem { $ref: "#/components/responses/Problem" }

  /v1/logs:
    get:
      operationId: listLogs
      tags: [reading]
      summary: The logs, by origin or worst first
      parameters:
        - { $ref: "#/components/parameters/Cursor" }
        - { $ref: "#/components/parameters/Limit" }
        - { name: q, in: query, description: Part of the origin in any case, schema: { type: string } }
        - { name: search, in: query, description: "A status, a severity, or part of the origin, the cause or an open alert's kind", schema: { type: string } }
        - { name: status, in: query, schema: { $ref: "#/components/schemas/LogStatus" } }
        - { name: severity, in: query, schema: &severity { type: string, enum: [critical, warning] } }
        - { name: entries, in: query, description: Whether its entries are read. The public listener says so of none., schema: { type: boolean } }
        - name: order
          in: query
          description: In order of severity, a log whose state changes between two pages may be on both or on neither.
          schema: { type: string, enum: [origin, severity], default: origin }
      responses:
        "200":
          description: A page of logs
          content:
            application/json:
              schema:
                type: object
                required: [logs, next]
                properties:
                  logs: { type: array, items: { $ref: "#/components/schemas/Log" } }
                  next: &maybeString { type: [string, "null"] }
        default: *problem
    post:
      operationId: addLog
      tags: [admin]
      summary: Add a log
      description: 409 if the configuration file has it, or its key is taken.
      security: &token [{ token: [] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: A log as the configuration file has it, without files or variables
              required: [origin, key]
              properties:
                origin: { type: string }
                key: { type: [string, array] }
                type: { type: string }
                url: { type: string }
      responses: &done
        "204": { description: Done }
        default: *problem
  /v1/logs/{log}:
    parameters: *log
    get:
      operationId: getLog
      tags: [reading]
      summary: One log, with its objectives
      responses:
        "200": { description: The log, content: { application/json: { schema: { $ref: "#/components/schemas/Log" } } } }
        default: *problem
  /v1/logs/{log}/checkpoint:
    parameters: *log
    get:
      operationId: getCheckpoint
      tags: [reading]
      summary: The head, with the cosignatures of every known witness
      parameters: &quorum
        - { name: quorum, in: query, description: The newest head that meets the policy, schema: { type: string, enum: [met] } }
      responses:
        "200": { $ref: "#/components/responses/Text" }
        default: *problem
  /v1/logs/{log}/sth:
    parameters: *log
    get:
      operationId: getSth
      tags: [reading]
      summary: An AGTP log's countersigned head
      parameters: *quorum
      responses: &countersigned
        "200": { description: The countersigned head, content: { application/cbor: {} } }
        default: *problem
    post:
      operationId: addSth
      tags: [public]
      summary: Ask for a countersignature on an AGTP head
      requestBody: { required: true, content: { application/cbor: {} } }
      responses: *countersigned
  /v1/logs/{log}/history:
    parameters: *log
    get:
      operationId: getHistory
      tags: [reading]
      summary: About 100 of the log's cosigned sizes, evenly spread
      responses:
        "200":
          description: Each size, with when it was first cosigned
          content:
            application/json:
              schema:
                type: object
                required: [points]
                properties:
                  points:
                    type: array
                    items: { type: object, required: [at, size], properties: { at: *time, size: &size { type: integer, format: int64 } } }
        default: *problem
  /v1/logs/{log}/witnesses:
    parameters: *log
    get:
      operationId: getWitnesses
      tags: [reading]
      summary: The largest head that each known witness has cosigned
      responses:
        "200":
          description: One entry for each key
          content:
            application/json:
              schema:
                type: object
                required: [witnesses]
                properties:
                  witnesses: &cosignatures { type: array, items: { $ref: "#/components/schemas/Cosignature" } }
        default: *problem
  /v1/logs/{log}/heads:
    parameters: *log
    post:
      operationId: reportHead
      tags: [reading]
      summary: Report a signed head
      description: >-
        Takes a checkpoint, an AGTP head or an AGTP receipt, with any cosignatures. With the body of
        a push, it takes the proof too. 400 or 403 if the head does not verify. 429 past
        limits.reportsPerSecond, or if too many reported heads of the log are unsettled. On the admin
        listener it needs the token.
      requestBody: { required: true, content: { text/plain: {}, application/cbor: {} } }
      responses:
        "202": { description: "It verifies, has been compared, and is on disk unless it is settled" }
        default: *problem
  /v1/logs/{log}/disable:
    parameters: *log
    post: { operationId: disableLog, tags: [admin], summary: Stop polling and cosigning a log, security: *token, responses: *done }
  /v1/logs/{log}/enable:
    parameters: *log
    post: { operationId: enableLog, tags: [admin], summary: Start again, security: *token, responses: *done }
  /v1/logs/{log}/resume:
    parameters: *log
    post:
      operationId: resumeLog
      tags: [admin]
      summary: Cosign a halted log again
      security: *token
      requestBody: &remark { $ref: "#/components/requestBodies/Remark" }
      responses: *done

  /v1/check:
    post:
      operationId: check
      tags: [reading]
      summary: A verdict on a checkpoint or an evidence file
      description: It stores nothing, and needs no token.
      parameters:
        - { name: key, in: query, description: Keys to use in place of the node's own for that log, schema: *strings }
      requestBody: { required: true, content: { text/plain: {}, application/json: {} } }
      responses:
        "200": { description: The verdict, content: { application/json: { schema: { $ref: "#/components/schemas/Verdict" } } } }
        default: *problem

  /v1/alerts:
    get:
      operationId: listAlerts
      tags: [reading]
      summary: The alerts, in the order that they fired
      parameters:
        - { $ref: "#/components/parameters/Cursor" }
        - { $ref: "#/components/parameters/Limit" }
        - { name: state, in: query, schema: { type: string, enum: [open] } }
        - { name: severity, in: query, schema: *severity }
        - { name: kind, in: query, schema: { $ref: "#/components/schemas/AlertKind" } }
        - &alertSearch { name: q, in: query, description: "A severity, or part of the kind, origin, summary or errors, in any case", schema: { type: string } }
        - { name: order, in: query, schema: { type: string, enum: [oldest, newest], default: oldest } }
      responses:
        "200":
          description: A page of alerts
          content:
            application/json:
              schema:
                type: object
                required: [alerts, next]
                properties:
                  alerts: { type: array, items: { $ref: "#/components/schemas/Alert" } }
                  next: *maybeString
        default: *problem
  /v1/alert-groups:
    get:
      operationId: listAlertGroups
      tags: [reading]
      summary: The open alerts, critical ones first, with the warnings of one cause in one group
      description: >-
        Of each kind, the newest 500 alerts are put into groups, and the 10 largest groups are given.
        One more group, with no alerts in it, counts the rest.
      parameters: [*alertSearch]
      responses:
        "200":
          description: The groups
          content:
            application/json:
              schema:
                type: object
                required: [groups]
                properties:
                  groups:
                    type: array
                    items:
                      type: object
                      required: [kind, severity, aboutLogs, count, action, alerts]
                      properties:
                        kind: { $ref: "#/components/schemas/AlertKind" }
                        severity: *severity
                        aboutLogs: { type: boolean, description: Whether each origin is a log's }
                        count: { type: integer }
                        action: { type: string }
                        cause: { type: string, description: Absent if each alert has its own }
                        since: *time
                        alerts: { type: array, maxItems: 20, items: { $ref: "#/components/schemas/Alert" } }
        default: *problem
  /v1/alerts/{id}:
    parameters: &alert [{ name: id, in: path, required: true, schema: { type: string } }]
    get:
      operationId: getAlert
      tags: [reading]
      summary: One alert; on the admin listener, with its history and deliveries
      responses:
        "200": { description: The alert, content: { application/json: { schema: { $ref: "#/components/schemas/Alert" } } } }
        default: *problem
  /v1/alerts/{id}/evidence:
    parameters: *alert
    get:
      operationId: getEvidence
      tags: [reading]
      summary: The evidence file
      responses:
        "200": { description: The file, content: { application/json: { schema: { $ref: "#/components/schemas/Evidence" } } } }
        default: *problem
  /v1/alerts/{id}/acknowledge:
    parameters: *alert
    post: { operationId: acknowledgeAlert, tags: [admin], summary: Acknowledge it, security: *token, requestBody: *remark, responses: *done }
  /v1/alerts/{id}/resolve:
    parameters: *alert
    post: { operationId: resolveAlert, tags: [admin], summary: Close a critical alert, security: *token, requestBody: *remark, responses: *done }
  /v1/alerts/{id}/silence:
    parameters: *alert
    post:
      operationId: silenceAlert
      tags: [admin]
      summary: Silence its kind, for its log
      security: *token
      requestBody: &silence { $ref: "#/components/requestBodies/Silence" }
      responses: *done
  /v1/silences:
    get:
      operationId: listSilences
      tags: [admin]
      summary: The silences in force
      responses:
        "200":
          description: The silences
          content:
            application/json:
              schema:
                type: object
                required: [silences]
                properties:
                  silences:
                    type: array
                    items:
                      type: object
                      required: [by, note, origin, kind, until]
                      properties: { by: { type: string }, note: { type: string }, origin: *maybeString, kind: *maybeString, until: *time }
        default: *problem
    post: { operationId: silence, tags: [admin], summary: Silence alerts by log and kind, security: *token, requestBody: *silence, responses: *done }
  /v1/channels:
    get:
      operationId: listChannels
      tags: [admin]
      summary: How each alert channel is doing
      responses:
        "200":
          description: The channels
          content:
            application/json:
              schema:
                type: object
                required: [channels]
                properties:
                  channels:
                    type: array
                    items:
                      type: object
                      required: [name, waiting, lastError]
                      properties: { name: { type: string }, waiting: { type: integer }, lastError: *maybeString }
        default: *problem
  /v1/matches:
    get:
      operationId: listMatches
      tags: [admin]
      summary: The entries that matched the watch list
      parameters:
        - { $ref: "#/components/parameters/Cursor" }
        - { $ref: "#/components/parameters/Limit" }
        - { name: order, in: query, description: By when they were found, schema: { type: string, enum: [oldest, newest], default: oldest } }
        - { name: origin, in: query, description: Only this log's, schema: { type: string } }
        - { name: item, in: query, description: An item as the watch list has it, schema: { type: string } }
        - { name: q, in: query, description: Text to search for, schema: { type: string } }
        - { name: expected, in: query, schema: { type: boolean } }
        - { name: kind, in: query, schema: &matchKind { type: string, enum: [certificate, signature, module, malformed] } }
        - { name: id, in: query, description: The entries that tell of one thing in any log, schema: { type: string } }
      responses:
        "200":
          description: A page of matches
          content:
            application/json:
              schema:
                type: object
                required: [matches, next]
                properties:
                  matches: { type: array, items: { $ref: "#/components/schemas/Match" } }
                  next: *maybeString
        default: *problem
  /v1/matches/{log}/{index}:
    parameters: &entry [{ $ref: "#/components/parameters/Log" }, { $ref: "#/components/parameters/Index" }]
    get:
      operationId: getMatch
      tags: [admin]
      summary: One match
      responses:
        "200": { description: The match, content: { application/json: { schema: { $ref: "#/components/schemas/Match" } } } }
        default: *problem
  /v1/matches/{log}/{index}/proof:
    parameters: *entry
    get:
      operationId: getMatchProof
      tags: [admin]
      summary: A C2SP tlog-proof of the entry, under a head that this witness cosigned
      responses:
        "200": { $ref: "#/components/responses/Text" }
        default: *problem
  /v1/matches/{log}/{index}/entry:
    parameters: *entry
    get:
      operationId: getMatchEntry
      tags: [admin]
      summary: The bytes that the log hashed
      responses:
        "200": { description: The entry, content: { application/octet-stream: {} } }
        default: *problem
  /v1/matches/{log}/{index}/certificate:
    parameters: *entry
    get:
      operationId: getMatchCertificate
      tags: [admin]
      summary: The certificate or precertificate, if the match has certificateSha256
      responses:
        "200": { description: The certificate, content: { application/x-pem-file: { schema: { type: string } } } }
        default: *problem
  /v1/reload:
    post:
      operationId: reload
      tags: [admin]
      summary: Read the logs, the lists and the top-level settings for logs again
      description: 400 for a mistake in the file, and nothing changes.
      security: *token
      parameters:
        - { name: report, in: query, description: Answer 200 with the settings that need a restart, schema: { type: boolean } }
      responses:
        "200":
          description: Done, with report=true
          content:
            application/json:
              schema: { type: object, required: [needsRestart], properties: { needsRestart: *strings } }
        "204": { description: Done; the header Onlooker-Needs-Restart names any changed settings that need one }
        default: *problem
  /v1/token:
    post: { operationId: tryToken, tags: [admin], summary: Try the token and change nothing, security: *token, responses: *done }

  /v1/gossip:
    get:
      operationId: getGossip
      tags: [reading]
      summary: New heads and evidence, for peers
      description: >-
        With no cursor, or one from before a restart, the feed starts with every log. A page has at
        most 256 logs and about 1 MiB.
      parameters:
        - { name: since, in: query, description: The last answer's next, schema: { type: string } }
        - { name: wait, in: query, description: Seconds to wait for news (60 at most), schema: { type: integer, minimum: 0, default: 25 } }
        - name: recall
          in: query
          description: >-
            Asks, in place of the feed, for the latest heads that some keys have cosigned. It is base64url
            JSON in the format onlooker-recall/1, with nonce, keys, to and after. A private log is included
            only if the question is sealed by that witness, and its "to" has a key of this node.
          schema: { type: string }
      responses:
        "200":
          description: A page of gossip, none of it to be trusted
          content:
            application/json:
              schema:
                type: object
                required: [format, from, heads, evidence, next, more]
                properties:
                  format: { const: onlooker-gossip/1 }
                  from: { type: string }
                  hello: { type: boolean }
                  heads: &items
                    type: array
                    items:
                      type: object
                      required: [origin, content]
                      properties:
                        origin: { type: string }
                        content: &base64 { type: string, contentEncoding: base64 }
                        oldSize: { type: string, description: "Of a head that comes as a step, in decimal" }
                        oldRoot: *base64
                        proof: { type: string, contentEncoding: base64, description: Its hashes end to end }
                        witness: { type: string, description: Whose own head it is said to be }
                  evidence: *items
                  next: { type: string }
                  more: { type: boolean, description: Whether another page is ready }
                  keyring:
                    type: object
                    description: Keys, each by the first 16 hex digits of its SHA-256
                    required: [own, inUse, current, holds]
                    properties: { own: *strings, inUse: *strings, current: *strings, holds: *strings }
                  recall:
                    type: object
                    required: [nonce, heads, complete]
                    properties:
                      nonce: { type: string }
                      heads: *strings
                      namesakes: *strings
                      complete: { type: boolean }
                      next: { type: string, description: The next question's after }
        default: *problem
  /v1/logs/{log}/steps:
    parameters: *log
    get:
      operationId: getSteps
      tags: [reading]
      summary: The first two steps that this node cosigned with heads of at least a size
      description: For a peer whose own head is at that size, far behind this node's.
      parameters:
        - { name: size, in: query, schema: { type: integer, format: int64, minimum: 0, default: 0 } }
      responses:
        "200":
          description: The steps, as a page of gossip with no cursor
          content:
            application/json:
              schema:
                type: object
                required: [format, from, heads, evidence]
                properties:
                  format: { const: onlooker-gossip/1 }
                  from: { type: string }
                  hello: { type: boolean }
                  heads: *items
                  evidence: *items
        default: *problem
  /v1/peers:
    get:
      operationId: listPeers
      tags: [reading]
      summary: The peers that this node follows
      responses:
        "200":
          description: The peers
          content:
            application/json:
              schema:
                type: object
                required: [peers]
                properties:
                  peers:
                    type: array
                    items:
                      type: object
                      required: [url, name, lastHeard, lastError]
                      properties:
                        url: { type: string }
                        name: { type: string }
                        lastHeard: &maybeTime { type: [string, "null"], format: date-time }
                        lastError: *maybeString
  /v1/recovery:
    get:
      operationId: getRecovery
      tags: [reading]
      summary: Whether the store may sign, whom it is waiting for, and who holds whose key
      responses:
        "200":
          description: The state
          content:
            application/json:
              schema:
                type: object
                required: [state, summary, parties, storeWarnings]
                properties:
                  state: { type: string, enum: [signing, asking, waiting, waiting-for-operator] }
                  summary: { type: string }
                  reason: { type: string, enum: [restored, went-back, failed-over, switched-over] }
                  since: { type: string, format: date-time }
                  storeWarnings: *strings
                  parties:
                    type: array
                    items:
                      type: object
                      required: [name, awaited, itsCopyOfOurKey, ourCopyOfItsKey, mismatch, problem]
                      properties:
                        name: { type: string }
                        awaited: { type: boolean }
                        itsCopyOfOurKey: &copy { type: string, enum: [current, outdated, missing, unknown] }
                        ourCopyOfItsKey: *copy
                        mismatch: *maybeString
                        problem: *maybeString
  /v1/recovery/end:
    post:
      operationId: endWait
      tags: [admin]
      summary: Cosign again without the answers that the store is waiting for
      security: *token
      requestBody: *remark
      responses: *done
  /v1/cluster:
    get:
      operationId: getCluster
      tags: [reading]
      summary: The cluster's members, present and gone
      responses:
        "200":
          description: The members. Their addresses show on the admin listener only.
          content:
            application/json:
              schema:
                type: object
                required: [expected, members]
                properties:
                  expected: { type: integer, description: How many the configuration names; 0 with no cluster }
                  members:
                    type: array
                    items:
                      type: object
                      required: [name, self, present, lastHeard]
                      properties:
                        name: *maybeString
                        self: { type: boolean }
                        present: { type: boolean }
                        lastHeard: *maybeTime
                        address: { type: string }

  /:
    get:
      operationId: getHome
      tags: [reading]
      summary: The dashboard or, for Accept text/plain, the witness's keys
      responses:
        "200": { description: The page, content: { text/html: {}, text/plain: {} } }
  /healthz:
    get: { operationId: getHealth, tags: [reading], summary: 200 while the process answers, responses: *text }
  /readyz:
    get:
      operationId: getReadiness
      tags: [reading]
      summary: 200 once the store is open and the cluster joined, and while a PostgreSQL store answers
      description: A member that finds no other forms a cluster of one, and is ready.
      responses: *text
  /metrics:
    get: { operationId: getMetrics, tags: [reading], summary: Prometheus metrics; on the admin listener if there is one, responses: *text }
  /openapi.json:
    get:
      operationId: getOpenApi
      tags: [reading]
      summary: This document
      responses: { "200": { description: The document, content: { application/json: {} } } }

components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: The content of admin.tokenFile }
  parameters:
    Log:
      name: log
      in: path
      required: true
      description: The lowercase hex SHA-256 of the origin
      schema: { type: string, pattern: "^[0-9a-f]{64}$" }
    Index: { name: index, in: path, required: true, description: The entry's index in the log, schema: { type: integer, format: int64, minimum: 0 } }
    Cursor: { name: cursor, in: query, description: The last page's next, schema: { type: string } }
    Limit: { name: limit, in: query, description: A page has 1000 at most, schema: { type: integer, minimum: 1, default: 100 } }
  requestBodies:
    Text: { required: true, content: { text/plain: { schema: { type: string } } } }
    Remark:
      description: The answer is 409 if there is nothing to do.
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [by]
            properties: { by: &by { type: string, maxLength: 200 }, note: &note { type: string, maxLength: 2000 } }
    Silence:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [by, for]
            properties:
              by: *by
              note: *note
              for: { type: string, description: A length such as 2h; 0 lifts the silence }
              origin: { type: string }
              kind: { $ref: "#/components/schemas/AlertKind" }
  responses:
    Text: { description: Text, content: { text/plain: { schema: { type: string } } } }
    Problem:
      description: An RFC 9457 problem document
      content:
        application/problem+json:
          schema:
            type: object
            required: [type, title, status, detail]
            properties:
              type: { type: string }
              title: { type: string }
              status: { type: integer }
              detail: { type: string }
              size: { type: integer, format: int64, description: With an AGTP log's 409 it is the size last cosigned }
  schemas:
    LogStatus:
      type: string
      description: >-
        A log is waiting until it is first cosigned, and while the node waits in recovery. It is failing
        if its last poll failed. By its lists, a finished log takes no more entries, and a retired one is
        no longer polled.
      enum: [split-view, trail-broken, trail-rewritten, store-behind, halted, failing, waiting, ok, finished, retired, disabled]
    AlertKind:
      type: string
      enum: [split-view, witness-equivocation, trail-broken, trail-rewritten, store-behind, unproven, rollback,
             bad-signature, clock-skew, stale, unreachable, quorum-lost, budget-burn, statement-unprovable,
             recovering, cosignature-unproven, key-mismatch, channel-failing, list-failing, peer-unreachable,
             final-head, new-shard, heartbeat-failing, signing-failing, bad-entry, entries-behind,
             entries-unread, watchlist-failing, match]
    About:
      type: object
      required: [name, keys, url, addCheckpointUrl, urlConfigured, logLists, contact]
      properties:
        name: { type: string }
        keys: *strings
        url: *maybeString
        addCheckpointUrl: *maybeString
        urlConfigured: { type: boolean, description: False if the URLs are the node's guess }
        logLists:
          type: array
          items:
            type: object
            required: [url, refreshSeconds, enforcesQpd]
            properties:
              url: { type: [string, "null"], description: Without its query; null for a local file }
              refreshSeconds: { type: integer }
              enforcesQpd: { type: boolean }
        contact: *maybeString
    Tree:
      type: object
      required: [size, root]
      properties: { size: *size, root: *base64 }
    Log:
      type: object
      description: >-
        Its size and root are the cosigned ones, or the empty tree's before the first cosignature.
        cosignedAt is null for an imported head that came without a time.
      required: [origin, id, size, root, status, halted, keys, openAlerts]
      properties:
        origin: { type: string }
        id: { type: string }
        size: *size
        root: *base64
        status: { $ref: "#/components/schemas/LogStatus" }
        halted: { type: boolean, description: Whether onFork has stopped it }
        keys: *strings
        type: { type: string }
        url: { type: string }
        format: { type: string, description: A trail's }
        notProven: *strings
        private: { type: boolean }
        cosignedAt: *maybeTime
        trustedOnFirstUse:
          type: object
          description: The first head with any entries, which there was nothing to check against
          properties: { size: *size, at: *maybeTime }
        failingSince: *time
        lastError: { type: string }
        recentErrors: *strings
        alert: { type: string, description: The ID of its split-view alert }
        openAlerts: { type: array, description: Worst first, items: { $ref: "#/components/schemas/AlertKind" } }
        severity: { type: string, enum: [critical, warning], description: Absent if nothing is wrong }
        cause: { type: string, description: What is wrong in one line }
        worstAlert: { type: string, description: The ID of the first of openAlerts }
        action: { type: string, description: What to do about that alert }
        entries:
          type: object
          description: On the admin listener only, for a log whose entries are read
          required: [position, behind, perSecond, secondsToCatchUp, passedOver, error]
          properties:
            position: { type: integer, format: int64, description: The cosigned size less the entries that are still to be read }
            behind: { type: integer, format: int64, description: How many are still to be read }
            perSecond: { type: number, description: The recent rate }
            secondsToCatchUp: { type: [integer, "null"], format: int64, description: Null while the reader is not gaining }
            passedOver: { type: integer, format: int64, description: How many were bad or no longer served }
            error: { type: [string, "null"], description: "Why the last try failed, unless one has worked since" }
        objectives:
          type: object
          properties:
            windowSeconds: { type: integer }
            burnWindowSeconds: { type: integer }
            availability: { $ref: "#/components/schemas/Budget" }
            freshness: { $ref: "#/components/schemas/Budget" }
    Match:
      type: object
      description: Its names and the facts from issuer to error are a stranger's text. Escape them to show them.
      required: [origin, log, index, url, kind, id, item, items, matched, names, keys, leafHash, expected, foundAt]
      properties:
        origin: { type: string }
        log: { type: string, description: The log's ID }
        index: *size
        url: { type: string, description: The log's }
        kind: *matchKind
        id: { type: string, description: "In hex. A precertificate and its certificate share it, in every log." }
        item: { type: string, description: The most specific of items; empty for a malformed entry }
        items: { type: array, description: The items that it matches as they are written, items: { type: string } }
        matched: { type: string, description: What in the entry matched the item }
        names: *strings
        issuer: { type: string }
        subject: { type: string }
        serial: { type: string }
        notBefore: { type: string }
        notAfter: { type: string }
        entryType: { type: string, description: "certificate, precertificate, or Rekor's kind of entry" }
        oidcIssuer: { type: string }
        artifact: { type: string }
        version: { type: string }
        moduleHash: { type: string }
        error: { type: string, description: "Why a malformed entry cannot be read, or why another's names are not all listed" }
        keys: { type: array, description: The hex SHA-256 of the SubjectPublicKeyInfo of its subject or of each signer, items: { type: string } }
        certificateSha256: { type: string, description: In hex; absent if no certificate is kept }
        leafHash: *base64
        expected: { type: boolean, description: "It bears the owner's own key, so nobody was told" }
        foundAt: *time
    Budget:
      type: object
      properties:
        status: { type: string, enum: [healthy, unknown, warning, critical, exhausted] }
        target: { type: number }
        value: { type: [number, "null"] }
        watchedSeconds: { type: number }
        badSeconds: { type: number }
        budgetRemaining: { type: number }
        burnRate: { type: number }
    Cosignature:
      type: object
      required: [name, key, cosignedAt]
      properties:
        name: { type: string }
        key: { type: string }
        cosignedAt: *time
        size: *size
        root: *base64
        relation:
          type: string
          enum: [same-head, agreed, another-branch, not-comparable]
          description: Of the witness's head to the branch that this node cosigns
        agreedUpTo: { type: integer, format: int64, description: The largest size at which both are proven to be the same }
        partedBy: { type: integer, format: int64, description: The smallest size at which they are proven to differ }
    Alert:
      type: object
      required: [id, kind, severity, state, origin, log, summary, action, since, firedAt, recentErrors]
      properties:
        id: { type: string }
        kind: { $ref: "#/components/schemas/AlertKind" }
        severity: *severity
        state: &state { type: string, enum: [fired, delivered, acknowledged, resolved] }
        origin: { type: string }
        log: { type: string }
        summary: { type: string }
        cause: { type: string, description: The summary or else the last error if that says more }
        aboutLog: { type: boolean, description: "If not, origin names this witness, a peer, a member, a list or a channel" }
        action: { type: string }
        since: *time
        firedAt: *time
        recentErrors: *strings
        acknowledgedAt: *time
        resolvedAt: *time
        acknowledgedBy: { type: string }
        note: { type: string }
        history: { type: array, description: Its signed steps, items: { type: object } }
        deliveries:
          type: array
          items:
            type: object
            properties:
              channel: { type: string }
              state: *state
              at: *time
              success: { type: boolean }
              status: { type: integer }
              error: *maybeString
    Evidence:
      type: object
      required: [format, kind, origin, heads]
      properties:
        format: { type: string, enum: [onlooker-evidence/1, onlooker-evidence/2] }
        kind: { type: string, enum: [split-view, witness-equivocation] }
        origin: { type: string }
        summary: { type: string }
        basis: { const: attested }
        witness: { type: string }
        size: *size
        parted: &parted { type: object, required: [after, by], properties: { after: *size, by: *size } }
        heads:
          type: array
          minItems: 2
          maxItems: 2
          items:
            type: object
            required: [type, signed]
            properties:
              type: { type: string, enum: [checkpoint, agtp] }
              signed: *base64
              size: *size
              root: *base64
              seenBy: { type: string }
              seenAt: *time
              prefixRoot: *base64
              proof: &proof { type: array, items: *base64 }
              from: { type: object, properties: { size: *size, prefixRoot: *base64, proof: *proof } }
        prefixRoot: *base64
        proof: *proof
    Verdict:
      type: object
      required: [verified]
      properties:
        verified: { type: boolean }
        reason: { type: string, description: Why it is not }
        keys: { type: string, enum: [configured, given] }
        kind: { type: string, enum: [checkpoint, split-view, witness-equivocation] }
        origin: { type: string }
        log: { type: string }
        size: *size
        root: *base64
        cosignatures: *cosignatures
        ours: { $ref: "#/components/schemas/Tree" }
        relation: { type: string, enum: [same, conflict, smaller, larger], description: Of the checkpoint to ours }
        summary: { type: string }
        heads:
          type: array
          items: { type: object, required: [size, root], properties: { size: *size, root: *base64, prefixRoot: *base64 } }
        prefixRoot: *base64
        parted: *parted
