// The probabilities of the goals, and the likeliest plan.

import { element, html, percent } from "./dom.js";

/** Finding them takes too long with more. */
const mostRules = 2000;
const mostGoals = 12;

/** @param {CheckedGrammar} checked */
export function hasGoals({ grammar, check }) {
  const hasWeightedEvents = check.kind === "cfg" && grammar.weights && grammar.tokens === "words";
  const isPlanLibrary = check.kind === "shuffle" || hasWeightedEvents;
  return isPlanLibrary && !grammar.filtered && check.rules <= mostRules;
}

/** @param {GoalReply | null} reply */
export function showGoals(reply) {
  const goals = Object.entries(reply ? reply.probabilities : {}).sort((a, b) => b[1] - a[1]);
  const underWay = reply && reply.goals ? reply.goals.must : [];
  element("goal-section").hidden = goals.length < 2;
  element("goals").replaceChildren(...goals.slice(0, mostGoals).map(([goal, probability]) => {
    const meter = document.createElement("meter");
    meter.value = probability;
    return html("li", "", meter, ` ${goal} ${percent(probability)}${underWay.includes(goal) ? ", under way" : ""}`);
  }));
  element("plan").replaceChildren();
  if (reply && reply.status !== "complete" && reply.plans.length > 0)
    element("plan").append(html("span", "quiet", "likeliest plan "), html("code", "", reply.plans[0]));
}
