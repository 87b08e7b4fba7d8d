// Builds the playground into `playground/dist`, as files that work under any path.

import { defineConfig } from "vite";

export default defineConfig({
  root: "playground",
  base: "./",
  // The page's policy allows no font or script in a `data:` address.
  build: { target: "es2022", assetsInlineLimit: 0, chunkSizeWarningLimit: 1000 },
  worker: { format: "es" },
});
