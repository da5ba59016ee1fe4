-- Shows each request to Fieldgate, and lets it go on only when Fieldgate says so.
local http = require("resty.http")

local Fieldgate = {
  -- The place of Kong's opa plugin: after cors and the authentication plugins, before the transformers.
  PRIORITY = 920,
  VERSION = "0.1.0",
}

local MAX_HEADERS = 1000
local SET = "fieldgate-upstream-headers"
local REMOVE = "x-envoy-auth-headers-to-remove"
local FOR_THE_CLIENT = { "x-decision-id", "ratelimit-limit", "ratelimit-remaining", "ratelimit-reset" }

-- These describe one connection, and are never copied to another.
local FRAMING = {
  ["connection"] = true,
  ["content-length"] = true,
  ["expect"] = true,
  ["keep-alive"] = true,
  ["te"] = true,
  ["trailer"] = true,
  ["transfer-encoding"] = true,
}

-- The message is always one of this file's own, so it needs no escaping.
local function refuse(status, code, message)
  local body = ('{"errors":[{"message":"%s","extensions":{"code":"%s"}}]}'):format(message, code)
  return kong.response.exit(status, body, { ["content-type"] = "application/json", ["cache-control"] = "no-store" })
end

local function undecided(cause)
  kong.log.err("no decision from Fieldgate: ", cause)
  return refuse(503, "POLICY_UNAVAILABLE", "Kong got no decision from Fieldgate")
end

local function without_framing(headers)
  local copy = {}
  for name, value in pairs(headers) do
    if not FRAMING[name:lower()] then
      copy[name:lower()] = value
    end
  end
  return copy
end

local function ask(conf, sent, body)
  local headers = without_framing(sent)
  headers["x-forwarded-connection"] = sent["connection"]
  headers["x-forwarded-for"] = kong.client.get_forwarded_ip()
  headers["x-forwarded-proto"] = kong.request.get_forwarded_scheme()

  local method = kong.request.get_method()
  local query = kong.request.get_raw_query()
  local client, err = http.new()
  if not client then
    return nil, err
  end
  client:set_timeout(conf.timeout)
  return client:request_uri(conf.url, {
    method = method,
    path = "/authz/http" .. kong.request.get_raw_path() .. (query == "" and "" or "?" .. query),
    headers = headers,
    body = (body ~= "" or method ~= "GET") and body or nil,
    keepalive_timeout = conf.keepalive,
    keepalive_pool = conf.pool_size,
  })
end

local function names_in(list)
  return (list or ""):gmatch("[^,%s]+")
end

-- Some servers take x_user for x-user.
local function fold(name)
  return (name:lower():gsub("_", "-"))
end

local function pass(answer, sent)
  local reserved = {}
  for name in names_in(answer.headers[SET] .. "," .. (answer.headers[REMOVE] or "")) do
    reserved[fold(name)] = true
    kong.service.request.clear_header(name)
  end
  for name in pairs(sent) do
    if reserved[fold(name)] then
      kong.service.request.clear_header(name)
    end
  end
  for name in names_in(answer.headers[SET]) do
    kong.service.request.set_header(name, answer.headers[name] or "")
  end
  for _, name in ipairs(FOR_THE_CLIENT) do
    if answer.headers[name] then
      kong.response.set_header(name, answer.headers[name])
    end
  end
end

function Fieldgate.access(_, conf)
  local sent, truncated = kong.request.get_headers(MAX_HEADERS)
  if truncated then
    return refuse(431, "LIMIT_EXCEEDED", "The request has more than " .. MAX_HEADERS .. " headers")
  end

  -- With a size, Kong also reads a body that nginx has put into a file.
  local body = kong.request.get_raw_body(conf.max_body_size)
  if not body or #body > conf.max_body_size then
    return refuse(413, "PAYLOAD_TOO_LARGE", "The body is larger than Kong can show to Fieldgate (max_body_size)")
  end

  local answer, err = ask(conf, sent, body)
  if not answer then
    return undecided(err)
  end
  if answer.status >= 400 and answer.headers["x-decision-id"] then
    return kong.response.exit(answer.status, answer.body, without_framing(answer.headers))
  end
  -- Any other server may answer 200 too.
  if answer.status ~= 200 or type(answer.headers[SET]) ~= "string" then
    return undecided(conf.url .. " answered " .. answer.status .. ", and is not Fieldgate's gateway port")
  end
  return pass(answer, sent)
end

return Fieldgate
