import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { replies } from "./api/hooks";
import { resume } from "./intake/batches";
import { arrive } from "./place";
import "./style/controls.css";
import "./style/layout.css";
import "./style/lists.css";
import "./style/pictures.css";
import "./style/plan.css";

resume();
arrive({ isReload: true });
// The page tells itself of its own steps by the same event.
addEventListener("popstate", ({ isTrusted }) => isTrusted && arrive());
createRoot(document.getElementById("workbench") ?? document.body).render(
  <QueryClientProvider client={replies}>
    <App />
  </QueryClientProvider>,
);
