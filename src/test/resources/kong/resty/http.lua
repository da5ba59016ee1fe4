-- Stands in for lua-resty-http's request_uri, for replies that have a Content-Length.
local Client = {}

local ANY_CASE = {
  __index = function(headers, name)
    return rawget(headers, name:lower())
  end,
}

local function format_request(params)
  local lines = { params.method .. " " .. params.path .. " HTTP/1.1" }
  for name, values in pairs(params.headers) do
    for _, value in ipairs(type(values) == "table" and values or { values }) do
      lines[#lines + 1] = name .. ": " .. value
    end
  end
  if params.body then
    lines[#lines + 1] = "content-length: " .. #params.body
  end
  return table.concat(lines, "\r\n") .. "\r\n\r\n" .. (params.body or "")
end

local function exchange(socket, host, port, params)
  assert(socket:connect(host, port))
  assert(socket:send(format_request(params)))
  local status = tonumber(assert(socket:receive()):match("^HTTP/1.1 (%d+)"))
  local headers = setmetatable({}, ANY_CASE)
  local line = assert(socket:receive())
  while line ~= "" do
    local name, value = line:match("^([^:]+):%s*(.*)$")
    headers[name:lower()] = value
    line = assert(socket:receive())
  end
  local length = tonumber(headers["content-length"])
  local body = length > 0 and assert(socket:receive(length)) or ""
  socket:setkeepalive(params.keepalive_timeout, params.keepalive_pool)
  return { status = status, headers = headers, body = body }
end

function Client:set_timeout(milliseconds)
  self.socket:settimeout(milliseconds)
end

function Client:request_uri(uri, params)
  local host, port = uri:match("^http://([^:]+):(%d+)")
  local succeeded, result = pcall(exchange, self.socket, host, tonumber(port), params)
  if not succeeded then
    return nil, result
  end
  return result
end

return {
  new = function()
    return setmetatable({ socket = ngx.socket.tcp() }, { __index = Client })
  end,
}
