package org.example.shop;

import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import org.junit.jupiter.api.Nested;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.data.jpa.test.autoconfigure.DataJpaTest;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

class BooksTest {

  @Nested
  @DataJpaTest
  class InTheSlice extends BooksContract {
    InTheSlice() {
      super(/* cached= */ false);
    }
  }

  @Nested
  @DataJpaTest
  @Import(OwnEnableCaching.class)
  class InTheSliceWithOwnEnableCaching extends BooksContract {
    InTheSliceWithOwnEnableCaching() {
      super(/* cached= */ false);
    }
  }

  @Nested
  @DataJpaTest
  @ImportAutoConfiguration(ExpiringCacheAutoConfiguration.class)
  class InTheSliceWithTheStarter extends BooksContract {
    InTheSliceWithTheStarter() {
      super(/* cached= */ true);
    }
  }

  @Nested
  @SpringBootTest
  class InTheWholeApplication extends BooksContract {
    InTheWholeApplication() {
      super(/* cached= */ true);
    }
  }

  @Nested
  @SpringBootTest
  @Import(OwnEnableCaching.class)
  class InTheWholeApplicationWithOwnEnableCaching extends BooksContract {
    InTheWholeApplicationWithOwnEnableCaching() {
      super(/* cached= */ true);
    }
  }
}
