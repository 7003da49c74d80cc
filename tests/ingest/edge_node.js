// An edge node made of the npm package sparkplug-client. It takes orders as JSON lines, and says
// "ready" when it is connected and "rebirth" when a host asks for one.
const readline = require("readline");
const [serverUrl, groupId, edgeNode] = process.argv.slice(2);
const client = require("sparkplug-client").newClient({
  serverUrl, groupId, edgeNode, clientId: edgeNode, username: null, password: null,
});

// The broker grants subscriptions in order, so commands can be heard once this one is granted.
client.on("birth", () => client.subscribeTopic("ready", { qos: 0 }, () => console.log("ready")));
client.on("ncmd", ({ metrics }) => {
  if (metrics.some((m) => m.name === "Node Control/Rebirth" && m.value === true)) {
    console.log("rebirth");
  }
});

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const { kind, device, payload, options, seq } = JSON.parse(line);
  if (seq !== null) {
    // The package would start each birth at 0, and never skip a number.
    client.addSeqNumber = function (numbered) {
      delete this.addSeqNumber;
      this.seq = seq;
      this.addSeqNumber(numbered);
    };
  }
  ({
    NBIRTH: () => client.publishNodeBirth(payload, options),
    NDATA: () => client.publishNodeData(payload, options),
    DBIRTH: () => client.publishDeviceBirth(device, payload, options),
    DDATA: () => client.publishDeviceData(device, payload, options),
    DDEATH: () => client.publishDeviceDeath(device, payload),
    NDEATH: () => client.client.publish(
      `spBv1.0/${groupId}/NDEATH/${edgeNode}`, Buffer.from(client.encodePayload(payload)),
    ),
  })[kind]();
}).on("close", () => process.exit());
