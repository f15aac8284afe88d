import {
  checkEdit,
  checkTarget,
  checkWriteAccess,
  CONTROL_NODES,
  FILTERS,
  isControlNode,
  SUBSCRIPTIONS,
  Transaction,
  type Edit,
} from '@yangcast/workers';
import { DataError, isJsonObject, UNRESTRICTED, type AccessRights } from '@yangcast/yang';
import { SubscriptionError } from '../errors.js';
import { FILTER_FORMS, filterIn, namedFiltersOf } from './filter-spec.js';
import { Plan, type Problem } from './plan.js';
import { compileFilter } from './terms.js';

/** The plan after edits to the running datastore. Throws if they cannot be applied to its control nodes. */
export function editPlan(plan: Plan, edits: readonly Edit[], rights: AccessRights = UNRESTRICTED): Plan {
  const { model, limits, control } = plan;
  const transaction = new Transaction(control);
  for (const edit of edits) {
    const { node } = checkTarget(model.schema, edit, true);
    if (isControlNode(node)) transaction.apply(checkEdit(model.schema, edit, true));
    else if (!node.parent)
      transaction.apply(checkEdit(model.schema, { ...edit, value: controlPart(edit.value) }, true));
  }
  if (transaction.after === control) return plan;
  checkWriteAccess(transaction, rights);
  model.access.policy(transaction.after);
  const next = new Plan(model, limits, transaction.after, plan);
  if (next.control[FILTERS] !== control[FILTERS]) checkNamedFilters(next, plan);
  return next;
}

function controlPart(value: unknown): unknown {
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([name]) => CONTROL_NODES.includes(name)));
}

function checkNamedFilters(plan: Plan, previous: Plan): void {
  for (const form of FILTER_FORMS) {
    const textsOf = ({ namedFilters }: Plan): (string | undefined)[] =>
      namedFiltersOf(namedFilters, form).map((named) => filterIn(named, form, '').filter);
    const known = new Set(textsOf(previous));
    for (const filter of textsOf(plan)) if (!known.has(filter)) compileFilter(plan.model, form.kind, filter);
  }
}

/** Says which subscription it is about. */
export function aboutSubscription(id: number, problem: Problem): Problem {
  const path = `/${SUBSCRIPTIONS}/subscription=${id}`;
  return problem instanceof DataError
    ? new DataError(problem.tag, problem.detail, path)
    : new SubscriptionError(problem.reason, `${path}: ${problem.detail}`, problem.hints);
}
