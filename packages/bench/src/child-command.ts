import { serve } from './harness/child.js';
import type { SinkRequest } from './harness/sink-service.js';

export async function runChild(role: string | undefined): Promise<void> {
  if (role === 'sink') {
    const { SinkService } = await import('./harness/sink-service.js');
    const service = new SinkService();
    serve((request: SinkRequest) => service.answer(request));
  } else {
    serve((await import('./harness/probe.js')).doJob);
  }
}
