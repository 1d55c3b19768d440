package org.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

abstract class BooksContract {
  private final boolean cached;

  BooksContract(boolean cached) {
    this.cached = cached;
  }

  @Test
  void countsBooks(@Autowired Books books) {
    String author = UUID.randomUUID().toString();
    assertThat(books.countByAuthor(author)).isZero();
    books.save(Book.by(author));
    assertThat(books.countByAuthor(author)).isEqualTo(cached ? 0 : 1);
  }
}
