package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.reactivex.rxjava3.core.Single;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** As in Spring, what a method returns makes it asynchronous, even if it is declared Object. */
@ParameterizedClass
@ValueSource(strings = {"Mono", "Flux", "future", "Single"})
class UndeclaredAsynchronousResultsTest extends AnnotationFixture {
  private final CompletableFuture<String> work = new CompletableFuture<>();

  @Parameter String type;

  static class Service {
    @Cacheable(cacheNames = "a", key = "1")
    @CacheTags("'red'")
    @CacheTtl("1m")
    public Object read(Object result) {
      return result;
    }

    @CacheEvictTags("'red'")
    public Object write(Object result) {
      return result;
    }
  }

  private Object pending() {
    return switch (type) {
      case "Mono" -> Mono.fromFuture(work);
      case "Flux" -> Mono.fromFuture(work).flux();
      case "Single" -> Single.fromCompletionStage(work);
      default -> work;
    };
  }

  private static CompletableFuture<?> subscribe(Object result) {
    if (result instanceof Publisher<?> publisher) {
      return Flux.from(publisher).single().toFuture();
    }
    return result instanceof Single<?> single
        ? single.toCompletionStage().toCompletableFuture()
        : (CompletableFuture<?>) result;
  }

  @Test
  void itsValueIsCachedWithItsTagsAndItsTtl() {
    application()
        .withBean(Service.class)
        .run(
            context -> {
              Service service = context.getBean(Service.class);
              CompletableFuture<?> result = subscribe(service.read(pending()));
              work.complete("value");
              assertThat(result.join()).isEqualTo("value");
              Object held = type.equals("Flux") ? List.of("value") : "value";
              assertThat(service.read("unused")).isEqualTo(held);

              service.write("done");
              assertThat(subscribe(service.read(pending())).join()).isEqualTo("value");
              pass(59);
              assertThat(service.read("unused")).isEqualTo(held);
              pass(1);
              assertThat(service.read("new")).isEqualTo("new");
            });
  }

  @Test
  void itInvalidatesWhenItEnds() {
    application()
        .withBean(Service.class)
        .run(
            context -> {
              var cache = Contexts.nativeCache(context, "a");
              cache.put(1, "old", List.of("red"));
              CompletableFuture<?> result =
                  subscribe(context.getBean(Service.class).write(pending()));
              assertThat(cache.keys()).containsOnly(1);
              work.complete("value");
              assertThat(result.join()).isEqualTo("value");
              assertThat(cache.keys()).isEmpty();
            });
  }
}
