// Serves an embedded Ladybug database on loopback. Its one argument is the JSON of a config in ladybug.go.
// A request's path is the number of a query, and its body is the parameters. The answer has the shape of armp's.
const http = require("node:http");
const ladybug = require("@ladybugdb/core");

const { port, setup, queries } = JSON.parse(process.argv[2]);
const bufferBytes = 4 * 2 ** 30;
const database = new ladybug.Database(":memory:", bufferBytes);

const loader = new ladybug.Connection(database);
for (const statement of setup) {
  loader.querySync(statement).close();
}

const answerers = queries.map(({ text, threads }) => {
  const connection = new ladybug.Connection(database);
  connection.initSync();
  connection.setMaxNumThreadForExec(threads);
  const statement = connection.prepareSync(text);
  let columns;
  // With one caller at a time, the synchronous calls save a trip through Node's pool of threads.
  return (parameters) => {
    const result = connection.executeSync(statement, parameters);
    columns ??= result.getColumnNamesSync();
    const rows = result.getAllSync().map(Object.values);
    result.close();
    return JSON.stringify({ revision: 0, columns, rows });
  };
});

const server = http.createServer({ keepAliveTimeout: 0 }, (request, response) => {
  let body = "";
  request.on("data", (chunk) => (body += chunk));
  request.on("end", () => {
    try {
      response.end(answerers[Number(request.url.slice(1))](JSON.parse(body)));
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
});
server.listen(port, "127.0.0.1", () => console.log(JSON.stringify({ msg: "ready" })));
