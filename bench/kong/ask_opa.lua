-- The work of Kong's opa plugin, without the rest of Kong: describe the request to OPA, and obey.
-- luacheck: std ngx_lua
local cjson = require("cjson")

return function()
  ngx.req.read_body()
  local input = {
    client_ip = ngx.var.remote_addr,
    request = {
      http = {
        host = ngx.var.host,
        port = ngx.var.server_port,
        scheme = ngx.var.scheme,
        method = ngx.req.get_method(),
        path = ngx.var.uri,
        querystring = ngx.req.get_uri_args(),
        headers = ngx.req.get_headers(),
        parsed_body = cjson.decode(ngx.req.get_body_data()),
      },
    },
  }
  local answer = ngx.location.capture("/opa", { method = ngx.HTTP_POST, body = cjson.encode({ input = input }) })
  if answer.status ~= 200 or cjson.decode(answer.body).result ~= true then
    return ngx.exit(403)
  end
end
