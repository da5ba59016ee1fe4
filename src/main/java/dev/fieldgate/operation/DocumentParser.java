package dev.fieldgate.operation;

import dev.fieldgate.error.ErrorCode;
import dev.fieldgate.error.Refusal;
import graphql.language.Document;
import graphql.parser.InvalidSyntaxException;
import graphql.parser.Parser;
import graphql.parser.ParserEnvironment;
import graphql.parser.ParserOptions;
import graphql.parser.ParsingListener;
import graphql.parser.exceptions.ParseCancelledException;
import graphql.parser.exceptions.ParseCancelledTooDeepException;
import graphql.parser.exceptions.ParseCancelledTooManyNumericLiteralCharactersException;
import java.util.List;
import java.util.Locale;

/** graphql-java's parser under our limits, failing with our errors. */
public final class DocumentParser {
    private DocumentParser() {}

    public static Document parse(String text, OperationSettings limits) {
        if (text.length() > limits.characters()) {
            throw Refusal.overLimit("limits.characters", "The document's length", text.length(), limits.characters())
                    .exception();
        }
        try {
            if (!text.contains(BlockStrings.QUOTES)) {
                return parse(text, limits.tokens(), ParsingListener.NOOP);
            }
            BlockStrings blocks = new BlockStrings();
            return blocks.correct(parse(text, limits.tokens(), blocks));
        } catch (ParseCancelledException e) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse("The document has more than " + limits.tokens()
                    + " tokens, or too much white space (limits.tokens)");
        } catch (ParseCancelledTooDeepException e) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse("The document is nested too deeply to parse");
        } catch (ParseCancelledTooManyNumericLiteralCharactersException e) {
            throw ErrorCode.LIMIT_EXCEEDED.refuse("A number in the document is too long");
        } catch (InvalidSyntaxException e) {
            throw DocumentErrors.refuse(ErrorCode.GRAPHQL_PARSE_FAILED, List.of(e.toInvalidSyntaxError()));
        } catch (NumberFormatException e) {
            throw ErrorCode.GRAPHQL_PARSE_FAILED.refuse("A number in the document is out of range");
        }
    }

    static Document parse(String text, int maxTokens, ParsingListener listener) {
        ParserOptions options = ParserOptions.getDefaultOperationParserOptions()
                .transform(it -> it.maxCharacters(Integer.MAX_VALUE)
                        .maxTokens(maxTokens)
                        .maxWhitespaceTokens((int) Math.min(Integer.MAX_VALUE, Math.max(200_000, 14L * maxTokens)))
                        .readerTrackData(false)
                        .parsingListener(listener));
        return Parser.parse(ParserEnvironment.newParserEnvironment()
                .document(text)
                .parserOptions(options)
                .locale(Locale.ENGLISH)
                .build());
    }
}
