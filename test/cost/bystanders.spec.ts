import { describe } from 'vitest';
import { adapterFor } from '../../src/database/adapter.js';
import { describeBystanders } from './bystanders.js';

describe('during a long write', () => describeBystanders(adapterFor));
