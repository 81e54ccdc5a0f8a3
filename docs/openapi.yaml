openapi: 3.0.3
info:
  title: Fishnet RPC permit API
  version: "1"
  description: >-
    For agents that submit the wallet's `execute` themselves. A permit takes the same steps and draws on
    the same budget as a JSON-RPC send. Later releases may add fields to any answer.
servers:
  - url: http://127.0.0.1:8645
security:
  - agentToken: []

paths:
  /onchain/submit:
    post:
      operationId: submit
      summary: Decide a call, and return a signed permit for it
      parameters:
        - name: Idempotency-Key
          in: header
          description: A repeat with the same key and call gets the first permit, and is not charged again.
          schema: { type: string, maxLength: 255 }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Submission" }
      responses:
        "200":
          description: The decision.
          content:
            application/json:
              schema:
                oneOf:
                  - $ref: "#/components/schemas/Approved"
                  - $ref: "#/components/schemas/Denied"
        "400": { $ref: "#/components/responses/Invalid" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "409":
          description: The Idempotency-Key stands for another call.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Error" }
        "500": { $ref: "#/components/responses/Failed" }
        default: { $ref: "#/components/responses/TurnedAway" }

  /onchain/stats:
    get:
      operationId: stats
      summary: Totals of all agents, chains and routes
      responses:
        "200":
          description: The totals.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Stats" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "500": { $ref: "#/components/responses/Failed" }
        default: { $ref: "#/components/responses/TurnedAway" }

  /onchain/permits:
    get:
      operationId: permits
      summary: The calling agent's decisions, newest first
      parameters:
        - name: days
          in: query
          description: How many times 24 hours to look back.
          schema: { type: integer, minimum: 1, maximum: 36500, default: 7 }
        - name: status
          in: query
          description: Leave it out for both.
          schema: { $ref: "#/components/schemas/Status" }
        - name: limit
          in: query
          schema: { type: integer, minimum: 1, maximum: 500, default: 100 }
        - name: before
          in: query
          description: The `next_before` of the page before.
          schema: { type: integer, format: int64, minimum: 1 }
      responses:
        "200":
          description: One page. It may be short, or empty, and still not be the last.
          content:
            application/json:
              schema:
                type: object
                required: [permits, next_before]
                properties:
                  permits:
                    type: array
                    items: { $ref: "#/components/schemas/Decision" }
                  next_before: { type: integer, format: int64, nullable: true, description: Null on the last page. }
        "400": { $ref: "#/components/responses/Invalid" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "500": { $ref: "#/components/responses/Failed" }
        default: { $ref: "#/components/responses/TurnedAway" }

components:
  securitySchemes:
    agentToken: { type: http, scheme: bearer }

  responses:
    Invalid:
      description: The request is malformed, or `[onchain] enabled` is false. Nothing was recorded.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Failed:
      description: The node, the store or a key failed, or `max_pending` was reached. No permit was handed out.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
    Unauthorized:
      description: The Bearer token is missing, wrong or revoked.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/EndpointError" }
    TurnedAway:
      description: The endpoint refused the request as a whole, for its size, rate, Host or Origin.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/EndpointError" }

  schemas:
    Address: { type: string, pattern: "^0x[0-9a-fA-F]{40}$" }
    Hash: { type: string, pattern: "^0x[0-9a-f]{64}$" }
    HashOrNull: { type: string, pattern: "^0x[0-9a-f]{64}$", nullable: true }
    Bytes: { type: string, pattern: "^0x([0-9a-f]{2})*$" }
    Wei: { type: string, pattern: "^[0-9]+$", description: "Wei, in decimal." }
    Status: { type: string, enum: [approved, denied] }
    Confidence: { type: string, enum: [exact, simulated, estimated, unpriced] }
    Limit:
      type: string
      enum:
        - disabled
        - chain_id
        - whitelist
        - calldata
        - function_selector
        - spender
        - recipient
        - pricing
        - max_tx_value_usd
        - daily_spend_cap_usd
        - cooldown
        - max_slippage_bps
        - max_price_impact_bps
        - max_leverage
        - daily_gas_cap_usd
        - approval
        - typed_data

    Submission:
      type: object
      description: Other keys are ignored. One of these given twice, or in another case, is refused.
      required: [target, calldata, value, chain_id]
      properties:
        target: { type: string, pattern: "^(0x)?[0-9a-fA-F]{40}$" }
        calldata: { type: string, pattern: "^(0x)?([0-9a-fA-F]{2})*$" }
        value: { $ref: "#/components/schemas/Wei" }
        chain_id: { type: integer, minimum: 1 }

    Approved:
      type: object
      required: [status, permit, signature]
      properties:
        status: { type: string, enum: [approved] }
        permit:
          type: object
          required: [wallet, chainId, nonce, expiry, target, value, calldataHash, policyHash, verifyingContract]
          properties:
            wallet: { $ref: "#/components/schemas/Address" }
            chainId: { type: integer, format: int64 }
            nonce: { type: integer, format: int64, minimum: 1, maximum: 9007199254740991 }
            expiry: { type: integer, format: int64, description: The last Unix second at which it executes. }
            target: { $ref: "#/components/schemas/Address" }
            value: { $ref: "#/components/schemas/Wei" }
            calldataHash: { $ref: "#/components/schemas/Hash" }
            policyHash: { $ref: "#/components/schemas/Hash" }
            verifyingContract: { $ref: "#/components/schemas/Address" }
        signature: { type: string, pattern: "^0x[0-9a-f]{128}1[bc]$", description: "r, s and v." }
        approval: { $ref: "#/components/schemas/Proof" }

    Denied:
      type: object
      required: [status, reason, limit]
      properties:
        status: { type: string, enum: [denied] }
        reason: { type: string }
        limit: { $ref: "#/components/schemas/Limit" }
        retry_after_seconds: { type: integer, description: Present where waiting helps. }

    Proof:
      type: object
      description: The P-256 approval, present when `[onchain.approval] enabled` is true.
      required: [mode, subject, issued_at, expires_at, intent_hash, public_key, signature]
      properties:
        mode: { type: string }
        subject: { type: string }
        issued_at: { type: integer, format: int64 }
        expires_at: { type: integer, format: int64 }
        intent_hash: { $ref: "#/components/schemas/Hash" }
        public_key: { $ref: "#/components/schemas/Bytes" }
        signature: { $ref: "#/components/schemas/Bytes" }

    Stats:
      type: object
      required: [total_permits_signed, total_permits_denied, spent_today_usd, last_permit_at]
      properties:
        total_permits_signed: { type: integer, format: int64 }
        total_permits_denied: { type: integer, format: int64 }
        spent_today_usd: { type: number, description: "What counts against the cap now, by `spend_window`." }
        last_permit_at: { type: integer, format: int64, nullable: true, description: Unix seconds; null before the first. }

    Decision:
      type: object
      required:
        [id, timestamp, agent, route, chain_id, wallet, target, value, calls, status, state, cost_usd, cost_detail, policy_hash, permit_hash, tx_hash]
      properties:
        id: { type: integer, format: int64 }
        timestamp: { type: integer, format: int64, description: Unix seconds. }
        agent: { type: string }
        route: { type: string, enum: [permit, send, batch, typed_data, raw] }
        chain_id: { type: integer, format: int64, description: The served chain that decided it. }
        wallet: { $ref: "#/components/schemas/Address" }
        target: { type: string, description: Of the first call; empty if the request had none that could be read. }
        value: { $ref: "#/components/schemas/Wei" }
        calls:
          type: array
          nullable: true
          items:
            type: object
            required: [to, value, data]
            properties:
              to: { $ref: "#/components/schemas/Address" }
              value: { type: string, nullable: true, description: "Wei, in hex." }
              data: { $ref: "#/components/schemas/Bytes" }
        protocol: { type: string }
        action: { type: string }
        details: { type: array, items: { type: string } }
        status: { $ref: "#/components/schemas/Status" }
        state:
          type: string
          description: What has become of it.
          enum: [reserved, pending, issued, executed, reverted, cancelled, expired, abandoned, recorded, denied]
        limit: { $ref: "#/components/schemas/Limit" }
        reason: { type: string }
        cost_usd: { type: number, nullable: true, description: Null when unpriced. }
        cost_detail: { type: array, items: { $ref: "#/components/schemas/Asset" } }
        confidence: { $ref: "#/components/schemas/Confidence" }
        warnings: { type: array, items: { type: string } }
        policy_hash: { $ref: "#/components/schemas/Hash" }
        nonce: { type: integer, format: int64 }
        expiry: { type: integer, format: int64 }
        permit_hash: { $ref: "#/components/schemas/HashOrNull" }
        tx_hash: { $ref: "#/components/schemas/HashOrNull" }
        final_tx_hash: { $ref: "#/components/schemas/Hash" }
        approval: { $ref: "#/components/schemas/Proof" }
        burn_approval: { $ref: "#/components/schemas/Proof" }

    Asset:
      type: object
      required: [outgoing_token, outgoing_amount, token_symbol, price_usd, price_source, confidence]
      properties:
        outgoing_token: { $ref: "#/components/schemas/Address" }
        outgoing_amount: { type: string, description: In whole tokens; raw when `decimals` is null. }
        raw_amount: { type: string }
        decimals: { type: integer, nullable: true }
        token_symbol: { type: string, description: Chosen by the token's contract. Treat it as hostile text. }
        price_usd: { type: number, nullable: true }
        total_usd: { type: number, nullable: true }
        price_source: { type: string }
        confidence: { $ref: "#/components/schemas/Confidence" }

    Error:
      type: object
      required: [status, error, message]
      properties:
        status: { type: string, enum: [error] }
        error:
          type: string
          enum: [onchain_disabled, invalid_target, invalid_calldata, invalid_value, invalid_request, idempotency_key_reused, internal_error]
        message: { type: string }

    EndpointError:
      type: object
      required: [error]
      properties:
        jsonrpc: { type: string }
        id: { nullable: true }
        error:
          type: object
          required: [code, message]
          properties:
            code: { type: integer }
            message: { type: string }
