/** The demo's own codes in Chinese, model-written. The built-in messages have their translation already. */
export const messages = {
  zh: {
    bad_credentials: '用户名或密码不正确。',
    mismatch: '两次输入的密码不一致。',
    not_owner: '只有本人才能修改个人资料。',
    reserved: '该名称已被保留。',
    role_required: '你的角色无权进行此操作。',
    same_as_title: '正文不能与标题相同。',
  },
};
