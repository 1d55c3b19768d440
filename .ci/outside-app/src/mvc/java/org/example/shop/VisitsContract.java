package org.example.shop;

import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.delete;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.get;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.content;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.status;

import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.Import;
import org.springframework.test.web.servlet.MockMvc;

@Import(Visits.class)
abstract class VisitsContract {
  private final boolean cached;

  VisitsContract(boolean cached) {
    this.cached = cached;
  }

  @Test
  void countsVisits(@Autowired MockMvc mvc) throws Exception {
    mvc.perform(get("/visits")).andExpect(content().string("1"));
    mvc.perform(get("/visits")).andExpect(content().string(cached ? "1" : "2"));
    mvc.perform(delete("/visits")).andExpect(status().isOk());
    mvc.perform(get("/visits")).andExpect(content().string(cached ? "2" : "3"));
  }
}
