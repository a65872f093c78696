import twitterText from 'twitter-text';
import { fitText, type TextLimit } from 'whenhook/channel';

const EMOJI = new RegExp('\\p{RGI_Emoji}', 'gv');
// That pattern tries thousands of sequences at each character, so it gets only what could be one.
const MAYBE_EMOJI = /[\p{Emoji}\p{Emoji_Component}]+/gu;
// The library's search for links is quadratic in a word's length, so it gets one word, or 300 characters, at a time.
const PIECE = /\S{1,300}(?!\S)|https?:\/\/\S{1,4096}|\S{1,300}|\s+/gu;

/** As X counts: 23 for a link, 2 for an emoji or a CJK character. */
export function weightedLength(text: string): number {
  // The library's emoji table ends in 2018, and would count the parts of a newer one.
  const plain = text.normalize().replace(MAYBE_EMOJI, (run) => run.replace(EMOJI, '😀'));
  const pieces = plain.match(PIECE) ?? [];
  return [...pieces].reduce((sum, piece) => sum + twitterText.parseTweet(piece).weightedLength, 0);
}

export function fitPost(text: string, limit: Pick<TextLimit, 'max' | 'ifTooLong'>): string {
  return fitText(text, { ...limit, serviceName: 'X', measure: weightedLength, keepsLastLink: true });
}
