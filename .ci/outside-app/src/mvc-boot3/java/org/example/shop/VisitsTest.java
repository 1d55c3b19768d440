package org.example.shop;

import org.junit.jupiter.api.Nested;
import org.springframework.boot.test.autoconfigure.web.servlet.AutoConfigureMockMvc;
import org.springframework.boot.test.autoconfigure.web.servlet.WebMvcTest;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

class VisitsTest {

  @Nested
  @WebMvcTest
  class InTheSlice extends VisitsContract {
    InTheSlice() {
      super(/* cached= */ false);
    }
  }

  @Nested
  @WebMvcTest
  @Import(OwnEnableCaching.class)
  class InTheSliceWithOwnEnableCaching extends VisitsContract {
    InTheSliceWithOwnEnableCaching() {
      super(/* cached= */ false);
    }
  }

  @Nested
  @SpringBootTest
  @AutoConfigureMockMvc
  class InTheWholeApplication extends VisitsContract {
    InTheWholeApplication() {
      super(/* cached= */ true);
    }
  }

  @Nested
  @SpringBootTest
  @AutoConfigureMockMvc
  @Import(OwnEnableCaching.class)
  class InTheWholeApplicationWithOwnEnableCaching extends VisitsContract {
    InTheWholeApplicationWithOwnEnableCaching() {
      super(/* cached= */ true);
    }
  }
}
