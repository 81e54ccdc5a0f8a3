version: "2"

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - misspell
    - nolintlint
    - unconvert
  settings:
    errcheck:
      exclude-functions:
        # These assert that there is an error, and return it for a closer look.
        - (github.com/fishnet-rpc/fishnet/e2e/internal/rig.Agent).Denied
        - (github.com/fishnet-rpc/fishnet/e2e/internal/rig.Agent).Refused
    forbidigo:
      analyze-types: true
      forbid:
        - { pattern: ^time\.(Now|Since|Until)$, msg: the policy is given the time }
    # The layering in docs/architecture.md. Tests may import what they need.
    depguard:
      rules:
        rpcproxy:
          files: ["**/rpcproxy/**", "!$test"]
          list-mode: lax
          allow: [github.com/fishnet-rpc/fishnet/rpcproxy]
          deny:
            - { pkg: github.com/fishnet-rpc/fishnet, desc: rpcproxy knows nothing of wallets, policy or prices }
        interceptor:
          files: ["**/interceptor/**", "!$test"]
          deny:
            - { pkg: github.com/fishnet-rpc/fishnet/internal/admin, desc: agents cannot administer }
        pure:
          files: ["**/interceptor/decode/**", "**/interceptor/policy/**", "**/typeddata/**", "**/internal/config/**", "!$test"]
          deny:
            - { pkg: net/http, desc: no network }
            - { pkg: github.com/ethereum/go-ethereum/rpc, desc: no network }
            - { pkg: github.com/ethereum/go-ethereum/ethclient, desc: no network }
            - { pkg: github.com/fishnet-rpc/fishnet/rpcproxy, desc: no network }
            - { pkg: github.com/fishnet-rpc/fishnet/oracle, desc: no network }
            - { pkg: github.com/fishnet-rpc/fishnet/internal/ledger, desc: no storage }
        stateless:
          files: ["**/interceptor/simulate/**", "**/oracle/**", "!$test"]
          deny:
            - { pkg: github.com/fishnet-rpc/fishnet/internal/ledger, desc: no storage }
        no-policy:
          files: ["**/interceptor/relay/**", "**/oracle/**", "**/permits/**", "!$test"]
          deny:
            - { pkg: github.com/fishnet-rpc/fishnet/interceptor/policy, desc: no policy }
        no-prices:
          files: ["**/interceptor/relay/**", "**/permits/**", "!$test"]
          deny:
            - { pkg: github.com/fishnet-rpc/fishnet/oracle, desc: no prices }
        contracts:
          files: ["**/contracts/**", "!$test"]
          deny:
            - { pkg: github.com/fishnet-rpc/fishnet, desc: contracts stands alone }
        ledger:
          files: ["**/internal/ledger/**", "!$test"]
          deny:
            - { pkg: net/http, desc: no HTTP }
            - { pkg: github.com/ethereum/go-ethereum/rpc, desc: no RPC }
            - { pkg: github.com/fishnet-rpc/fishnet/rpcproxy, desc: no RPC }
  exclusions:
    presets: [std-error-handling]
    paths: [node_modules]
    rules:
      - { linters: [forbidigo], path-except: ^interceptor/policy/ }

formatters:
  enable: [gofmt]
