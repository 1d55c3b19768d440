package io.expiringcache.spring.internal.actuator;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.InvocationContext;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvoker;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvokerAdvisor;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameter;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameters;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;

/**
 * Lets a change spell its fields as the settings do, and refuses one that is unknown. Boot hands an
 * operation only the fields that match its parameters' names; an advisor sees them all.
 */
public final class RequestFields implements OperationInvokerAdvisor {

  @Override
  public OperationInvoker apply(
      EndpointId endpoint,
      OperationType type,
      OperationParameters parameters,
      OperationInvoker invoker) {
    if (type != OperationType.WRITE || !endpoint.equals(EndpointId.of(ExpiringCacheEndpoint.ID))) {
      return invoker;
    }
    Map<String, String> known =
        parameters.stream()
            .map(OperationParameter::getName)
            .collect(Collectors.toMap(RequestFields::plain, name -> name));
    return request -> invoke(invoker, request, known);
  }

  private static @Nullable Object invoke(
      OperationInvoker invoker, InvocationContext request, Map<String, String> known) {
    Map<String, Object> sent = request.getArguments();
    Map<String, Object> arguments = new HashMap<>();
    Map<String, String> spellings = new HashMap<>();
    List<String> unknown = new ArrayList<>();
    for (var field : sent.entrySet()) {
      String parameter = known.get(plain(field.getKey()));
      if (parameter != null) {
        String other = spellings.put(parameter, field.getKey());
        if (other != null && !Objects.equals(sent.get(other), field.getValue())) {
          return refuse(
              "The fields '" + other + "' and '" + field.getKey() + "' differ. Send only one.");
        }
        arguments.put(parameter, field.getValue());
      } else if (!isHarmless(field, sent)) {
        unknown.add("'" + field.getKey() + "'");
      }
    }
    if (!unknown.isEmpty()) {
      return refuse(
          "Nothing was changed, since this request does not take "
              + String.join(", ", unknown)
              + ". Its fields are ttl, max-entries, max-memory, advice and sweep, and cache if the path names none. Other settings need a restart.");
    }
    return invoker.invoke(
        new InvocationContext(request.resolveArgument(SecurityContext.class), arguments));
  }

  /** The query is among the fields, with what security filters read there, such as _csrf. */
  private static boolean isHarmless(Map.Entry<String, Object> field, Map<String, Object> sent) {
    return field.getKey().startsWith("_")
        || field.getKey().equals("access_token")
        || (field.getKey().equals("cache") && Objects.equals(field.getValue(), sent.get("name")));
  }

  private static String plain(String field) {
    return field.replaceAll("[-_]", "").toLowerCase(Locale.ROOT);
  }

  private static Object refuse(String message) {
    return ExpiringCacheEndpoint.error(WebEndpointResponse.STATUS_BAD_REQUEST, message);
  }
}
