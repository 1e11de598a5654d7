export const cover = new File([Buffer.from(process.env.COVER ?? '', 'base64')], 'cover.png', { type: 'image/png' });
