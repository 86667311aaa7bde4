import { AuthorDto } from './author.dto.js';
import { BookDto } from './book.dto.js';
import { testMutualNesting } from './suite.js';

testMutualNesting(AuthorDto, BookDto);
