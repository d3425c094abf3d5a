# scripts/protogen.sh runs buf in a folder that holds proto/ beside the imported files.
version: v2
modules:
  - path: proto
  - path: imports
lint:
  use: [STANDARD, COMMENT_MESSAGE, COMMENT_SERVICE, COMMENT_RPC, COMMENT_ENUM]
  # The Cosmos SDK names its services Msg and Query, and their requests MsgX and QueryXRequest.
  except: [SERVICE_SUFFIX, RPC_REQUEST_STANDARD_NAME]
