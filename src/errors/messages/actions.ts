import type { Texts } from './texts.js';

export const actionsMessages = {
  notFound: ['This resource does not exist, or you may not see it.', '该资源不存在，或你无权查看。'],
  notAuthenticated: ['Log in to do this.', '请先登录。'],
  permissionDenied: ['You are not allowed to do this.', '你无权进行此操作。'],
  conflict: [
    'This request conflicts with another change to the same data. Try again.',
    '此请求与对同一数据的其他修改冲突，请重试。',
  ],
  unavailable: ['The service is briefly unavailable. Try again.', '服务暂时不可用，请稍后重试。'],
  serverError: [
    'The server failed to handle this request. Its log has the cause.',
    '服务器处理此请求时出错，原因见服务器日志。',
  ],
  limitExceeded: [
    'This request exceeds the limit "{limit}" ({value}). Send a smaller or simpler one.',
    '请求超出了限制“{limit}”（{value}），请缩小或简化请求。',
  ],
  required: ['This field needs a value.', '此字段必须填写。'],
  null: ['Null is not accepted. Send a value.', '不接受 null，请提交一个值。'],
  notObject: ['Send an object.', '请提交一个对象。'],
  notList: ['Send a list.', '请提交一个列表。'],
  empty: ['The list needs at least one item.', '列表至少要有一项。'],
  unique: ['This value is already taken. Send another.', '该值已被占用，请提交其他值。'],
  uniqueTogether: [
    'This combination of {fields} is already taken. Change one of them.',
    '{fields} 的这一组合已被占用，请修改其中一项。',
  ],
  noSuchRow: ['No row matches {value}. Name one that exists.', '没有与 {value} 对应的记录，请指定已存在的记录。'],
  noSuchRows: [
    'At least one of {value} matches no row. Name only rows that exist.',
    '{value} 中有不存在的记录，请只指定已存在的记录。',
  ],
  parentMissing: [
    'The related row is deleted. Restore it before this one.',
    '关联的记录已被删除，请先恢复它，再恢复此记录。',
  ],
  notKey: ['Send the id of a row.', '请提交记录的 id。'],
  immutable: [
    'This field can be set only on create. Leave it out, or send its current value.',
    '此字段只能在创建时设置。请省略它，或提交其当前值。',
  ],
  repeatedRow: [
    'This row appears more than once in the list. Send it once.',
    '该记录在列表中出现了不止一次，请只提交一次。',
  ],
  fieldForbidden: ['You are not allowed to set {field}. Leave it out.', '你无权设置 {field}，请省略该字段。'],
  unlinkForbidden: [
    'Deleting this row would unlink its {relation}, which you are not allowed to do.',
    '删除该记录会解除它与 {relation} 的关联，而你无权这样做。',
  ],
  outsideScope: [
    'With these values you would have no access to the row. Send values that keep it within your access.',
    '按这些值保存后，你将无权访问该记录。请提交在你权限范围内的值。',
  ],
  oneParentNeeded: [
    'These rows are served under a parent. Name one row of: {names}.',
    '这些记录只能通过父记录访问，请指定其中一条记录：{names}。',
  ],
  otherParent: [
    'This differs from the parent row in the URL. Leave it out, or send the same one.',
    '与 URL 中的上级记录不符。请省略此字段，或提交同一条记录。',
  ],
  cannotUnlink: [
    'This leaves out a related row whose link is required. Send that row too, or move or delete it first.',
    '遗漏了一条必须保持关联的记录。请一并提交该记录，或先将其移走或删除。',
  ],
  cannotSwap: [
    'These rows cannot swap unique values, as no temporary value fits the column. Change them in separate requests.',
    '该列没有可用的临时值，这些记录无法互换唯一值。请分多次请求修改。',
  ],
  sharedColumn: [
    'This row and "{relation}" must have the same {column}. Send two that do.',
    '该记录与“{relation}”的 {column} 必须相同，请提交相符的记录。',
  ],
  dotSegment: [
    '"." and ".." cannot be part of a URL. Send another value.',
    '“.”和“..”不能用作 URL 的一部分，请提交其他值。',
  ],
  invalidValue: ['This value is not accepted.', '不接受该值。'],
  protected: [
    'This row cannot be deleted while it has {relation}. Delete or move those first.',
    '该记录仍有关联的 {relation}，无法删除。请先将其删除或移走。',
  ],
  constraint: [
    'This change violates a database constraint. Send other values.',
    '此修改违反了数据库约束，请提交其他值。',
  ],
  namedConstraint: [
    'This change violates the database constraint "{name}". Send other values.',
    '此修改违反了数据库约束“{name}”，请提交其他值。',
  ],
  badValue: [
    'The database rejected a value in this request. Check the size and format of each.',
    '数据库拒绝了请求中的某个值，请检查各个值的大小和格式。',
  ],
  resultTooLarge: [
    'The result is larger than the database can send. Ask for fewer rows or fields.',
    '结果超出了数据库可发送的大小，请减少请求的记录或字段。',
  ],
  /** @deprecated It is never sent. The code stays, as applications may have translated it. */
  keyTooFine: [
    'A row whose key holds a time finer than a millisecond cannot be changed or deleted.',
    '主键含有毫秒以下时间的记录无法修改或删除。',
  ],
  ambiguousKey: [
    'Several rows have this key, so a change to one would change them all. Give each its own key in the database.',
    '有多条记录使用该主键，修改其中一条会同时修改其余记录。请先在数据库中为它们设置各自的主键。',
  ],
  notDeleted: ['This row is not deleted, so there is nothing to restore.', '该记录未被删除，无需恢复。'],
  unknownField: [
    'There is no readable field "{name}". Correct the name, or leave it out.',
    '没有可读的字段“{name}”，请更正或去掉该名称。',
  ],
  notExpandable: [
    '"{name}" is not a relation that can be expanded. Leave it out.',
    '“{name}”不是可展开的关联，请去掉它。',
  ],
  unknownParameter: [
    'This list has no such parameter or filter. Correct the name, or leave it out.',
    '此列表没有该参数或筛选条件，请更正或去掉该名称。',
  ],
  unknownOrdering: [
    'This list cannot be ordered by "{name}". Choose another field.',
    '此列表不能按“{name}”排序，请选择其他字段。',
  ],
  badFlag: ['Send true or false.', '请提交 true 或 false。'],
  badRange: ['Send two values: the least and the greatest.', '请提交两个值：最小值和最大值。'],
  badCursor: [
    'This cursor does not belong to this list and ordering. Start again from the first page.',
    '该游标不属于此列表和排序，请从第一页重新开始。',
  ],
  badWindow: ['Send a whole number, 0 or more.', '请提交不小于 0 的整数。'],
  firstAndLast: ['Send "first" or "last", not both.', '“first”和“last”只能提交其一。'],
  listTooLong: [
    '"{name}" has more than {value} rows (the limit "nestedRows"). Read them from the paged list "{list}".',
    '“{name}”超过 {value} 行（限制“nestedRows”），请改用分页列表“{list}”。',
  ],
  preconditionFailed: [
    'The row has changed since it was read. Read it again, and send its new ETag.',
    '该记录在读取之后已被修改。请重新读取，并提交新的 ETag。',
  ],
  noneMatchFailed: [
    'The row exists and matches If-None-Match. Leave that header out to change it.',
    '该记录已存在且与 If-None-Match 匹配。如需修改，请去掉该请求头。',
  ],
  idempotencyAnonymous: [
    'An Idempotency-Key needs a login. Log in, or leave that header out.',
    '使用 Idempotency-Key 需要登录。请先登录，或去掉该请求头。',
  ],
  idempotencyUnsupported: [
    'This API does not support Idempotency-Key, as it has no table for the keys. Leave that header out.',
    '此 API 没有幂等键表，不支持 Idempotency-Key。请去掉该请求头。',
  ],
  idempotencyLength: [
    'Send an Idempotency-Key of 1 to 255 characters.',
    '请提交长度为 1 到 255 个字符的 Idempotency-Key。',
  ],
  idempotencyMismatch: [
    'This Idempotency-Key was used for a different request. Send a new key.',
    '该 Idempotency-Key 已用于另一个请求，请使用新的键。',
  ],
  slowSubscriber: [
    'Events came faster than they were read (the limit "subscriberBacklog"). Subscribe again.',
    '事件积压过多（限制“subscriberBacklog”），请重新订阅。',
  ],
} satisfies Texts;
