import { Controller, Get, Module } from '@nestjs/common';

class StatusController {
  status(): string {
    return 'the host';
  }
}
export class AppModule {}

// Applied by hand, so that the site needs no `experimentalDecorators`.
const { prototype } = StatusController;
Get('status')(prototype, 'status', { value: prototype.status });
Controller('backend')(StatusController);
Module({ controllers: [StatusController] })(AppModule);
