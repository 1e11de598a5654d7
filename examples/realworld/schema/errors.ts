import { type ExceptionHandler, NotFound } from 'diptych';

const phrases: Record<string, string> = {
  required: "can't be blank",
  blank: "can't be blank",
  minLength: 'is too short',
  maxLength: 'is too long',
  unique: 'has already been taken',
};

/** The specification has statuses and phrases of its own, which are chosen by Diptych's codes. */
export const exceptionHandler: ExceptionHandler = (error, standard, { route }) => {
  const response = standard();
  const fail = (errors: Record<string, string[]>, status = response.status) => ({
    ...response,
    status,
    data: { errors },
  });
  const subject = (error instanceof NotFound && error.isParent ? route?.parent : route)?.resource?.singular ?? 'path';
  if (response.status === 401) return fail({ token: ['is missing'] });
  if (response.status === 403) return fail({ [subject]: ['forbidden'] });
  if (response.status === 404) return fail({ [subject]: ['not found'] });
  if (response.status !== 422) return response;
  const codes = Object.entries(response.codes ?? {}).map(([name, list]) => [name, String(list)]);
  if (codes.some(([, code]) => code === 'badCredentials')) return fail({ credentials: ['invalid'] }, 401);
  const errors = Object.fromEntries(codes.map(([name, code]) => [name, [phrases[code] ?? 'is invalid']]));
  return fail(errors, codes.every(([, code]) => code === 'unique') ? 409 : 422);
};
