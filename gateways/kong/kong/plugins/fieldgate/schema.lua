local typedefs = require("kong.db.schema.typedefs")

local function number(default, description)
  return { type = "integer", required = true, gt = 0, default = default, description = description }
end

return {
  name = "fieldgate",
  fields = {
    { protocols = typedefs.protocols_http },
    {
      config = {
        type = "record",
        fields = {
          {
            url = typedefs.url({
              required = true,
              default = "http://127.0.0.1:9191",
              description = "Fieldgate's gateway port, without a path.",
            }),
          },
          { timeout = number(10000, "Milliseconds to wait for Fieldgate; then 503.") },
          { max_body_size = number(2097152, "Bytes, as Fieldgate's limits.body; a larger body gets 413.") },
          { keepalive = number(60000, "Milliseconds to keep an unused connection; below limits.idle-timeout.") },
          { pool_size = number(64, "Unused connections that each worker keeps.") },
        },
      },
    },
  },
}
