import type { CompareResponse, RoutingChange } from "../../api/protocol";
import { joined } from "../../words";

/** A comparison as plain text for a change order. `names` are those of the reference and the target. */
export function changeOrder(names: string[], reply: CompareResponse, routing?: RoutingChange): string {
  const rows = [
    names.join(" → "),
    reply.identical && "No changes",
    reply.overall?.text,
    ...reply.cautions,
    ...reply.diagnostics.map(({ message }) => `Warning: ${message}`),
    ...reply.lines.map(({ text, place }, index) => `${index + 1}. ${joined([text, place], ", ")}`),
  ];
  const paragraphs = [joined(rows, "\n"), routing && routingText(routing)];
  return `${joined(paragraphs, "\n\n")}\n`;
}

function routingText({ quantity, shop, summary }: RoutingChange): string {
  return [`Routing and cost for a batch of ${quantity}, in the shop “${shop}”`, ...summary].join("\n");
}
