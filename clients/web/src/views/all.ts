// The views of a part.
import type { ComponentType } from "react";
import type { BodyReport } from "../api/protocol";
import type { Subject } from "../part";
import { Assembly } from "./assembly/Assembly";
import { Compare } from "./compare/Compare";
import { Drawing } from "./drawing/Drawing";
import { Features } from "./features/Features";
import { Flat } from "./flat/Flat";
import { Regions } from "./library/Regions";
import { Similar } from "./library/Similar";
import { Plan } from "./plan/Plan";
import { Query } from "./query/Query";

export interface View {
  /** In the URL. */
  name: string;
  label: string;
  Page: ComponentType<Subject>;
  /** Only for a view that works on one body: which it prefers, where the URL names none. */
  suits?: (body: BodyReport) => boolean;
}

const any = () => true;

export const FEATURES: View = { name: "features", label: "Features", Page: Features };

export const VIEWS: View[] = [
  { name: "assembly", label: "Assembly", Page: Assembly },
  FEATURES,
  { name: "drawing", label: "Drawing", Page: Drawing },
  { name: "compare", label: "Compare", Page: Compare },
  { name: "plan", label: "Plan", Page: Plan, suits: any },
  { name: "flat", label: "Flat pattern", Page: Flat, suits: ({ partClass }) => partClass === "PART_CLASS_SHEET" },
  { name: "similar", label: "Similar", Page: Similar, suits: any },
  { name: "regions", label: "Regions", Page: Regions },
  { name: "query", label: "Query", Page: Query },
];
