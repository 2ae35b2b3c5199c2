export { applyPlan, type PlanError, type PlanIssue, type PlannedDispatcher, type PlanOptions } from './apply-plan.js';
export { definePlan, type Plan } from './define-plan.js';
