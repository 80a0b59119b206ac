import type { ErrorObject } from 'ajv';
import type { Schema } from '../plugin/options.ts';

/**
 * Of a failed `anyOf` or `oneOf`, Ajv reports why each branch failed. This keeps the errors of the branch that the value
 * was most likely meant for, or else the one error of the whole choice.
 */
export function narrowChoices(errors: ErrorObject[]): ErrorObject[] {
  const choices = errors.filter(({ keyword }) => keyword === 'anyOf' || keyword === 'oneOf');
  return errors
    .filter((error) => !choices.some((choice) => isUnder(error, choice)))
    .flatMap((error) => (choices.includes(error) && !error.params.passingSchemas ? narrow(error, errors) : error));
}

function narrow(choice: ErrorObject, errors: ErrorObject[]): ErrorObject[] {
  const branches = (choice.schema as Schema[]).map((_, index) =>
    narrowChoices(errors.filter((error) => isUnder(error, choice, `${index}/`))),
  );
  const isAbout = (keyword: string) => (error: ErrorObject) =>
    error.keyword === keyword && error.instancePath === choice.instancePath;
  const fitting = branches.filter((branch) => !branch.some(isAbout('type')));
  if (fitting.length === 0) {
    const types = branches.flatMap((branch) => branch.find(isAbout('type'))?.params.type);
    return [{ ...choice, keyword: 'type', params: { type: [...new Set(types)] } }];
  }
  if (fitting.length > 1 && fitting.flat().every(isAbout('required'))) return [choice];
  // A `const` is what tells branches apart, so a wrong `const` outweighs all other errors.
  const distance = (branch: ErrorObject[]): number =>
    branch.length + (branch.some(({ keyword }) => keyword === 'const') ? errors.length : 0);
  const [closest = []] = fitting.toSorted((a, b) => distance(a) - distance(b));
  return closest.length > 0 ? closest : [choice];
}

/** The items of a list share one schema, so the place of the value matters too. */
function isUnder(error: ErrorObject, choice: ErrorObject, branch = ''): boolean {
  return (
    error.schemaPath.startsWith(`${choice.schemaPath}/${branch}`) &&
    `${error.instancePath}/`.startsWith(`${choice.instancePath}/`)
  );
}
