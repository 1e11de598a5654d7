import type { JwtAuthenticator } from '../access/jwt.js';
import type { ReadOptions, TextRules, WriteOptions } from './field-options.js';
import type { AnyAppTypes, AppTypes, ColumnName, SerializerField } from './shapes.js';

export interface CredentialFieldMakers {
  /**
   * A new password: write-only, of 8 characters or more unless stated, and hashed by every write. `validate` hooks see
   * the text, and all that comes after them sees the hash.
   */
  password<App extends AppTypes = AnyAppTypes, Required extends boolean = true>(
    options?: Omit<WriteOptions<App, string>, 'readOnly' | 'writeOnly' | 'unique' | 'onRequest' | 'canRead'> &
      Pick<TextRules, 'minLength' | 'maxLength' | 'pattern'> & {
        /** The column that holds the hash, where that is not the field's name. */
        readonly source?: ColumnName<App['model']>;
        readonly required?: Required;
      },
  ): SerializerField<App, string | (false extends Required ? undefined : never), 'input'>;

  /**
   * The caller's JWT on the caller's own row, and null on any other. A request that carries a token gets that one back,
   * and a sign-up or a login gets a new one. An action that shows it is `secret`.
   */
  token<App extends AppTypes = AnyAppTypes>(
    jwt: JwtAuthenticator,
    options?: ReadOptions<App>,
  ): SerializerField<App, undefined, 'derived'>;
}
