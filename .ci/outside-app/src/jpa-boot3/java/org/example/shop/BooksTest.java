package org.example.shop;

import org.junit.jupiter.api.Nested;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;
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
