package org.example.shop;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;

@Entity
public class Book {
  @Id @GeneratedValue Long id;
  String author;

  static Book by(String author) {
    Book book = new Book();
    book.author = author;
    return book;
  }
}
