// Runs one SQL query in DuckDB, and prints a JSON object for each row.
import { DuckDBConnection } from "@duckdb/node-api";

const connection = await DuckDBConnection.create();
const result = await connection.runAndReadAll(process.argv[2]);
const plain = (_, value) => (typeof value === "bigint" ? Number(value) : value);
process.stdout.write(result.getRowObjectsJS().map((row) => JSON.stringify(row, plain) + "\n").join(""));
