// Times and money as the plan's views write them.
import type { ApprovedPlan, PlanCharge, PlanOperation, PlanResponse, PlanSetup } from "../../api/protocol";
import { figure } from "../../words";

export const duration = (minutes: number): string =>
  minutes < 90 ? `${figure(minutes, minutes < 1 ? 2 : 1)} min` : `${figure(minutes / 60, 1)} h`;

export const money = (amount: number, { currency }: PlanResponse): string => `${amount.toFixed(2)} ${currency}`;

export const sum = (figures: number[]): number => figures.reduce((total, figure) => total + figure, 0);

/** As the documents have it, so that the rows add up to the cent. */
export const costOf = ({ cost, roundedCost }: { cost: number; roundedCost?: number }): number => roundedCost ?? cost;

export const materialCost = (plan: PlanResponse): number => plan.roundedMaterialCost ?? plan.materialCost;

/** A plan that was approved before set-ups had charges has only their sum. */
export const chargesOf = ({ charges, changeMinutes, changeCost }: PlanSetup): PlanCharge[] =>
  charges.length > 0 || changeCost === 0 ? charges : [{ name: "setting up", minutes: changeMinutes, cost: changeCost }];

export const operationsOf = (plan: PlanResponse): PlanOperation[] =>
  plan.setups.flatMap(({ operations }) => operations);

export const approvedOn = ({ approveTime = "" }: ApprovedPlan): string =>
  new Date(approveTime).toLocaleDateString("sv");
