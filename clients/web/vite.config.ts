import { defineConfig } from "vite";

const daemon = process.env.SIDECAD_SERVER ?? "http://127.0.0.1:7470";
// The daemon takes calls only from its own pages, which is what this page stands in for.
const proxy = { target: daemon, changeOrigin: true, headers: { origin: daemon } };

export default defineConfig({
  base: "./",
  server: { proxy: { "/api": proxy, "/examples": proxy } },
  build: {
    license: { fileName: "assets/licences.txt" },
    // The content security policy allows no inlined file.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1200,
    rolldownOptions: {
      // "use client" in the libraries concerns only rendering on a server.
      checks: { moduleLevelDirective: false },
      output: {
        // Libraries change seldom, so a new build adds little to the repository.
        codeSplitting: { groups: [{ name: "libraries", test: /node_modules/ }] },
        // The daemon tells versions apart by their ETags.
        entryFileNames: "assets/[name].js",
        chunkFileNames: "assets/[name].js",
        assetFileNames: "assets/[name][extname]",
      },
    },
  },
});
