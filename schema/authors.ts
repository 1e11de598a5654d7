import { field } from 'diptych';
import { baseFields, basePolicy, catalogueViewSet, policy, serializer } from './base.js';

const genders = { female: 'Female', male: 'Male', unstated: 'Not stated' };

export const authorPolicy = policy('Author', basePolicy);

const detailSerializer = serializer('AuthorDetail', { fields: ['address', 'telephone'] });

export const authorSerializer = serializer('Author', {
  fields: {
    ...baseFields,
    name: true,
    age: { min: 0, max: 150 },
    gender: { choices: genders },
    gender_display: field.computed(field.text(), { needs: { gender: true }, get: ({ gender }) => genders[gender] }),
    detail: field.nested(() => detailSerializer, { write: 'nested', onRemove: 'delete' }),
    phone: field.from('detail.telephone'),
    books: { onRequest: true },
  },
});

export const authors = catalogueViewSet(authorSerializer, {
  filters: { gender: true, age: ['exact', 'gte', 'lte', 'isnull'] },
  search: ['name', 'detail.address'],
  ordering: ['id', 'name', 'age'],
  aggregate: { groupBy: ['gender', 'age'], measures: ['age'] },
});
