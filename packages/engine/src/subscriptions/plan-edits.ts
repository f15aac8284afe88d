import {
  checkEdit,
  checkHiddenAccess,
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
import { FILTER_FORMS, filterIn } from './filter-spec.js';
import { orProblem, Plan, type Problem } from './plan.js';
import { changedKeys } from './planned-subscriptions.js';
import { compileFilter } from './terms.js';

/** The plan after edits to the running datastore. Throws if they cannot be applied to its control nodes. */
export function editPlan(plan: Plan, edits: readonly Edit[], rights: AccessRights = UNRESTRICTED): Plan {
  const { model, limits, control } = plan;
  const transaction = new Transaction(control);
  for (const edit of edits) {
    const { node } = checkTarget(model.schema, edit, true);
    if (node.parent && !isControlNode(node)) continue;
    const checked = checkEdit(
      model.schema,
      node.parent ? edit : { ...edit, value: controlPart(edit.value) },
      true,
    );
    checkHiddenAccess(checked, control, rights);
    transaction.apply(checked);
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
    for (const key of changedKeys(plan.namedFilters(form), previous.namedFilters(form))) {
      const named = plan.namedFilter(form, decodeURIComponent(key));
      const problem =
        named && orProblem(() => compileFilter(plan.model, form.kind, filterIn(named, form, '').filter));
      if (problem instanceof Error) throw about(`/${FILTERS}/${form.list}=${key}`, problem);
    }
  }
}

/** Says which subscription it is about. */
export function aboutSubscription(id: number, problem: Problem): Problem {
  return about(`/${SUBSCRIPTIONS}/subscription=${id}`, problem);
}

function about(path: string, problem: Problem): Problem {
  return problem instanceof DataError
    ? new DataError(problem.tag, problem.detail, path)
    : new SubscriptionError(problem.reason, `${path}: ${problem.detail}`, problem.hints);
}
