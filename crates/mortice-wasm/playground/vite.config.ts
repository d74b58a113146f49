import { defineConfig } from "vite";

export default defineConfig({
  // The built page works from any folder of any server.
  base: "./",
  worker: { format: "es" },
  // Nearly all of the one chunk is three.js.
  build: { chunkSizeWarningLimit: 1000 },
  // The package, and the sample parts.
  server: { fs: { allow: ["..", "../../../fixtures"] } },
});
