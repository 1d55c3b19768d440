package org.example.shop;

import org.springframework.cache.annotation.Cacheable;
import org.springframework.data.repository.CrudRepository;

public interface Books extends CrudRepository<Book, Long> {
  @Cacheable("counts")
  long countByAuthor(String author);
}
