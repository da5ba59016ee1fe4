-- Stands in for the calls of Kong's plugin development kit that the plugin makes, each on nginx's own API.
local function raw_body(max_file_size)
  ngx.req.read_body()
  local path = ngx.req.get_body_file()
  if not path then
    return ngx.req.get_body_data() or ""
  end
  if not max_file_size then
    return nil, "the body is in a file"
  end
  local file = assert(io.open(path, "rb"))
  local body = file:read("*a")
  file:close()
  if max_file_size > 0 and #body > max_file_size then
    return nil, "the body is too large"
  end
  return body
end

local function set_response_header(name, value)
  ngx.header[name] = value
end

local function exit(status, body, headers)
  ngx.status = status
  for name, value in pairs(headers) do
    set_response_header(name, value)
  end
  set_response_header("content-length", #body)
  ngx.print(body)
  return ngx.exit(status)
end

local function variable(name)
  return function()
    return ngx.var[name] or ""
  end
end

kong = {
  client = { get_forwarded_ip = variable("remote_addr") },
  log = {
    err = function(...)
      ngx.log(ngx.ERR, ...)
    end,
  },
  request = {
    get_forwarded_scheme = variable("scheme"),
    get_headers = ngx.req.get_headers,
    get_method = ngx.req.get_method,
    get_raw_body = raw_body,
    get_raw_path = function()
      return ngx.var.request_uri:match("^[^?]*")
    end,
    get_raw_query = variable("args"),
  },
  response = { exit = exit, set_header = set_response_header },
  service = { request = { clear_header = ngx.req.clear_header, set_header = ngx.req.set_header } },
}

package.loaded["kong.db.schema.typedefs"] = {
  protocols_http = {},
  url = function(field)
    return field
  end,
}

local handler = require("kong.plugins.fieldgate.handler")
local schema = require("kong.plugins.fieldgate.schema")

-- Fills in the schema's defaults, as Kong does.
local function run_plugin(given)
  local conf = {}
  for _, entry in ipairs(schema.fields[2].config.fields) do
    local name, field = next(entry)
    conf[name] = given[name] or field.default
  end
  return handler:access(conf)
end

return { run_plugin = run_plugin }
