import { BookDto } from './book.dto.js';
import { AuthorDto } from './author.dto.js';
import { testMutualNesting } from './suite.js';

testMutualNesting(AuthorDto, BookDto);
