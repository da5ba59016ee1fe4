// Prints each new flight as it is scheduled, until Ctrl-C.
import { createClient } from "graphql-ws";
import WebSocket from "ws";

const [url = "ws://localhost:8080/graphql"] = process.argv.slice(2);
const client = createClient({ url, webSocketImpl: WebSocket, retryAttempts: 0 });
client.on("connected", () => console.log("Waiting for new flights ..."));

try {
  const query = "subscription { newFlights { number departs route { origin destination } } }";
  for await (const result of client.iterate({ query })) console.log(JSON.stringify(result));
} catch (failure) {
  console.error(`The subscription at ${url} ended: ${failure.message || failure.reason || JSON.stringify(failure)}`);
  process.exitCode = 1;
}
