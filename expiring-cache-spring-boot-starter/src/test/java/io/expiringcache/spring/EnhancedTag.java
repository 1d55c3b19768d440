package io.expiringcache.spring;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** An entity that a test enhances. It is not nested, so that another class loader can define it. */
@Entity(name = "Tag")
public class EnhancedTag {
  @Id long id;
  String name;
}
