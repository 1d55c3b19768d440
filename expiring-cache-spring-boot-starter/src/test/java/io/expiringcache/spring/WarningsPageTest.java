package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.ConditionalExpressionTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.LambdaExpressionTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.MemberReferenceTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.NewClassTree;
import com.sun.source.tree.ParenthesizedTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreeScanner;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * Holds docs/warnings.md against the source, in both directions.
 *
 * <p>The source is parsed, and each text is put together as far as its literals go, with {@link
 * #GAP} for whatever is known only at run time. The page quotes texts in the same form, in the
 * first column of its tables. Calls are recognised by name. A call that logs a text from elsewhere
 * must itself be in a method of such a name, so that a new helper cannot hide its callers' texts.
 * That does not hold for a new reason inside a message, whose method must be added to {@link
 * #TAKE_A_REASON} by hand.
 */
class WarningsPageTest {
  private static final Path ROOT = Path.of("..");
  private static final String GAP = "…";

  /** The loggers' methods, and the methods and constructors that hand a text on to them. */
  private static final Set<String> TAKE_A_WARNING =
      Set.of(
          "warn",
          "warning",
          "error",
          "severe",
          "fatal",
          "log",
          "logWarnings",
          "note",
          "FailureLog",
          "failureLog");

  /** These take a reason that becomes part of a warning, and that the page lists by itself. */
  private static final Set<String> TAKE_A_REASON =
      Set.of(
          "UnstorableException",
          "UnusableException",
          "discard",
          "discarded",
          "dropAll",
          "dropMemory",
          "purge",
          "noteLoaderSettings");

  /** The first argument of a call that has such a name but logs no warning. */
  private static final Pattern NO_WARNING =
      Pattern.compile(".*Level\\.(INFO|DEBUG|TRACE)|WebEndpointResponse\\..*");

  private static final Set<String> TEXTS = new HashSet<>();
  private static final Set<String> WARNINGS = new TreeSet<>();
  private static final List<String> UNTRACED = new ArrayList<>();
  private static List<String> quotes;

  @BeforeAll
  static void read() throws IOException {
    quotes =
        Files.readAllLines(ROOT.resolve("docs/warnings.md")).stream()
            .filter(line -> line.startsWith("| `"))
            .flatMap(row -> Pattern.compile("`(.+?)`").matcher(row.split("\\|")[1]).results())
            .map(match -> match.group(1))
            .toList();
    List<Path> sources = new ArrayList<>();
    for (String module : List.of("core", "stores", "spring-boot-starter")) {
      try (Stream<Path> files =
          Files.walk(ROOT.resolve("expiring-cache-" + module + "/src/main/java"))) {
        files.filter(file -> file.toString().endsWith(".java")).forEach(sources::add);
      }
    }
    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    try (StandardJavaFileManager files =
        compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
      JavacTask task =
          (JavacTask)
              compiler.getTask(
                  null,
                  files,
                  null,
                  List.of("-proc:none"),
                  null,
                  files.getJavaFileObjectsFromPaths(sources));
      for (CompilationUnitTree unit : task.parse()) {
        new TextCollector().scan(unit, "");
      }
    }
  }

  @Test
  void eachQuotedTextIsInTheSource() {
    assertThat(quotes).isNotEmpty().doesNotHaveDuplicates();
    assertThat(
            quotes.stream().filter(quote -> TEXTS.stream().noneMatch(text -> text.contains(quote))))
        .as("quoted on the page, but not in the source")
        .isEmpty();
  }

  @Test
  void eachWarningHasAQuoteOfItsOwn() {
    assertThat(WARNINGS).isNotEmpty();
    Set<String> missing = new TreeSet<>(WARNINGS);
    quotes.forEach(missing::remove);
    for (String quote : quotes) {
      List<String> found = WARNINGS.stream().filter(text -> text.contains(quote)).toList();
      if (found.size() == 1) {
        missing.remove(found.get(0));
      }
    }
    assertThat(missing).as("logged, but without a quote on the page that fits it alone").isEmpty();
  }

  @Test
  void noWarningTakesItsTextFromAnUnknownMethod() {
    assertThat(UNTRACED)
        .as("write the text at the call, or add the method to TAKE_A_WARNING")
        .isEmpty();
  }

  /** Reads one file. The scanner's parameter is the name of the enclosing method. */
  private static final class TextCollector extends TreeScanner<Void, String> {
    private final Map<String, ExpressionTree> constants = new HashMap<>();
    private final Map<String, ExpressionTree> locals = new HashMap<>();

    @Override
    public Void visitClass(ClassTree type, String method) {
      for (Tree member : type.getMembers()) {
        if (member instanceof VariableTree field
            && field.getModifiers().getFlags().contains(Modifier.FINAL)) {
          constants.put(field.getName().toString(), field.getInitializer());
        }
      }
      return super.visitClass(type, "");
    }

    @Override
    public Void visitMethod(MethodTree method, String outer) {
      locals.clear();
      return super.visitMethod(method, method.getName().toString());
    }

    @Override
    public Void visitVariable(VariableTree variable, String method) {
      super.visitVariable(variable, method);
      if (!method.isEmpty()) {
        locals.put(variable.getName().toString(), variable.getInitializer());
      }
      return null;
    }

    @Override
    public Void visitLiteral(LiteralTree literal, String method) {
      TEXTS.add(textOf(literal));
      return null;
    }

    @Override
    public Void visitMethodInvocation(MethodInvocationTree call, String method) {
      if (!call.getMethodSelect().toString().endsWith("Math.log")) {
        collect(nameOf(call.getMethodSelect()), call.getArguments(), method);
      }
      return super.visitMethodInvocation(call, method);
    }

    @Override
    public Void visitNewClass(NewClassTree call, String method) {
      collect(nameOf(call.getIdentifier()), call.getArguments(), method);
      return super.visitNewClass(call, method);
    }

    @Override
    public Void visitMemberReference(MemberReferenceTree call, String method) {
      if (Set.of("warn", "error").contains(call.getName().toString())) {
        collect(call.getName().toString(), List.of(call), method);
      }
      return super.visitMemberReference(call, method);
    }

    private void collect(String name, List<? extends ExpressionTree> arguments, String method) {
      if (!(TAKE_A_WARNING.contains(name) || TAKE_A_REASON.contains(name))
          || arguments.isEmpty()
          || NO_WARNING.matcher(arguments.get(0).toString()).matches()) {
        return;
      }
      for (ExpressionTree argument : arguments) {
        List<String> found =
            choicesOf(argument)
                .map(this::textOf)
                .filter(text -> text.matches("(?s).*\\w \\w.*"))
                .toList();
        if (!found.isEmpty()) {
          if (!method.equals("failureLog")) {
            // That method ends its callers' texts, as "A sweep" becomes "A sweep of cache 'a'".
            found.stream()
                .map(text -> name.equals("failureLog") ? text + " of cache" : text)
                .forEach(this::addWarning);
          }
          return;
        }
      }
      if (TAKE_A_WARNING.contains(name) && !TAKE_A_WARNING.contains(method)) {
        UNTRACED.add(name + "(" + arguments + ") in " + method);
      }
    }

    private void addWarning(String text) {
      WARNINGS.add(text);
      TEXTS.add(text);
    }

    private Stream<Tree> choicesOf(Tree tree) {
      return tree instanceof ConditionalExpressionTree choice
          ? Stream.of(choice.getTrueExpression(), choice.getFalseExpression())
              .flatMap(this::choicesOf)
          : Stream.of(tree);
    }

    private String textOf(Tree tree) {
      if (tree instanceof LiteralTree literal && literal.getValue() instanceof String text) {
        return text.replaceAll("%(\\d\\$)?[sd]|\\{}", GAP);
      } else if (tree instanceof BinaryTree sum && sum.getKind() == Tree.Kind.PLUS) {
        return textOf(sum.getLeftOperand()) + textOf(sum.getRightOperand());
      } else if (tree instanceof ParenthesizedTree parentheses) {
        return textOf(parentheses.getExpression());
      } else if (tree instanceof LambdaExpressionTree lambda) {
        return textOf(lambda.getBody());
      } else if (tree instanceof IdentifierTree variable) {
        String name = variable.getName().toString();
        return textOf(locals.containsKey(name) ? locals.get(name) : constants.get(name));
      } else if (tree instanceof MethodInvocationTree call
          && call.getMethodSelect() instanceof MemberSelectTree select) {
        return switch (nameOf(select)) {
          case "formatted" -> textOf(select.getExpression());
          case "oneLine" -> textOf(call.getArguments().get(0));
          default -> GAP;
        };
      }
      return GAP;
    }

    private static String nameOf(Tree tree) {
      return (tree instanceof MemberSelectTree select ? select.getIdentifier() : tree).toString();
    }
  }
}
