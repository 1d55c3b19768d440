package com.example;

import static com.example.OutsideApp.expect;

import com.fasterxml.jackson.databind.PropertyNamingStrategies.SnakeCaseStrategy;
import com.fasterxml.jackson.databind.annotation.JsonNaming;
import org.springframework.boot.web.server.context.WebServerInitializedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestClient;

/** Spring prefers Jackson 3 wherever it finds its databind, which ignores Jackson 2's naming. */
@RestController
class Jackson2Check {

  @JsonNaming(SnakeCaseStrategy.class)
  record Customer(String firstName) {}

  /** Text, so that the server cannot make the same mistake as the client. */
  @GetMapping(path = "/customer", produces = MediaType.APPLICATION_JSON_VALUE)
  String customer() {
    return "{\"first_name\": \"Ada\"}";
  }

  @EventListener
  void readCustomer(WebServerInitializedEvent started) {
    Customer read =
        RestClient.create()
            .get()
            .uri("http://127.0.0.1:{port}/customer", started.getWebServer().getPort())
            .retrieve()
            .body(Customer.class);
    expect(
        new Customer("Ada").equals(read), "Jackson 2 to read a snake-case name, but got " + read);
    System.out.println("RestClient reads with Jackson 2");
  }
}
