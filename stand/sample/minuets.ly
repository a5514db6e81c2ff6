% The source of minuets.pdf. To engrave it again: lilypond minuets.ly
\version "2.24.0"
\pointAndClickOff
#(set-global-staff-size 20)

\header {
  title = "Two Minuets"
  subtitle = "from the Notebook for Anna Magdalena Bach"
  composer = "Christian Petzold"
  tagline = ##f
}

\paper {
  #(set-paper-size "a4")
  top-margin = 14\mm
  bottom-margin = 18\mm
  left-margin = 16\mm
  right-margin = 16\mm
  indent = 10\mm
  ragged-last-bottom = ##f
  top-system-spacing.basic-distance = 12
  last-bottom-spacing.basic-distance = 10
}

right = {
  \key g \major \time 3/4 \tempo "Allegretto" 4 = 120
  \repeat volta 2 {
    d''4-5( g'8-1 a' b' c'' | d''4) g'-. g'-. | e''4-3( c''8-1 d'' e'' fis'' | g''4) g'-. g'-. |
    c''4-3 d''8( c'' b' a') | b'4 c''8( b' a' g') | \break
    fis'4-2 g'8-1( a' b' g') | a'2. |
    d''4-5( g'8 a' b' c'' | d''4) g'-. g'-. | e''4-3( c''8 d'' e'' fis'' | \break
    g''4) g'-. g'-. | c''4 d''8( c'' b' a') | b'4 c''8( b' a' g') | a'4 b'8( a' g' fis'-2) | g'2. | \break
  }
  \repeat volta 2 {
    b''4-5 g''8( a'' b'' g'') | a''4 d''8( e'' fis'' d'') | g''4-4 e''8( fis'' g'' d'') |
    cis''4-3 b'8( cis'' a'4) | a'8-1( b' cis'' d''-1 e'' fis'') | \break
    g''4-. fis''-. e''-. | fis''4-. a'-. cis''-. | d''2. |
    d''4-4 g'8( fis' g'4) | e''4-5 g'8( fis' g'4) | d''4( c'' b') | \break
    a'8( g' fis' g' a'4) | d'8-1( e' fis' g'-1 a' b') | c''4-. b'-. a'-. | b'8( d'') g'4-. fis'-. | <b d' g'>2. |
    \tweak direction #DOWN \textEndMark \markup \italic "Fine" \pageBreak
  }
  \key g \minor
  \repeat volta 2 {
    bes''4-5( a'' g'' | a''4) d''-. d''-. | g''4 g'8-1( a' bes' c'' | d''2.) |
    ees''4-4 f''8( ees'' d'' c'') | d''4-4 ees''8( d'' c'' bes') | \break
    c''4-3 d''8( c'' bes' c'') | a'2. |
    bes''4-5( a'' g'' | a''4) d''-. d''-. | g''4 g'8( a' bes' c'' | \break
    d''2.) | f''4-4 g''8( f'' ees'' d'') | ees''4 f''8( ees'' d'' c'') | d''4-. g''-. c''-. | <d' f' bes'>2. | \break
  }
  \repeat volta 2 {
    d''4-3 bes'8( c'' d'' e'') | f''4-1( g'' a'') | bes''4 g''8( a'' bes'' g'') | a''4 g''8( a'' f''4) |
    f'8-1( g' a' bes' c''-1 d'') | \break
    ees''4-. d''-. c''-. | f''4-. bes'-. a'-. | bes'2. |
    g'4-1 d''8( c'' d''4) | g'4 ees''8( d'' ees''4) | g'8( d'' fis' c'' g' bes') | \break
    a'2 r4 | d'8-1( e' fis' g'-1 a' bes') | c''4-. bes'-. a'-. | bes'8( c''16 d'') g'4-. fis'-. | <bes d' g'>2. |
    \tweak direction #DOWN \textEndMark \markup \italic "D.C. al Fine"
  }
}

left = {
  \clef bass \key g \major
  <g b d'>2 a4 | b2. | c'2. | b2. | a2. | g2. | d'4 b g | d'4 d8 c' b a |
  b2 a4 | g4 b g | c'2. | b4 c'8 b a g | a2 fis4 | g2 b4 | c'4 d' d | g2 g,4 |
  g2. | fis2. | e4 g e | a2 a,4 | a2. | b4 d' cis' | d'4 fis a | d'4 d c' |
  << { r4 d'2 | r4 e'2 } \\ { b2 b4 | c'2 c'4 } >> | b4 a g | d'2 r4 |
  << { r4 r fis } \\ { d2. } >> | e4 g fis | g4 b, d | g4 d g, |
  \key g \minor
  g2. | f2. | ees2. | d4 d'8 c' bes a | <g bes>2 a4 | bes2 g4 | a4 fis g | d4 d'8 c' bes a |
  g2. | f2. | ees2. | d4 d'8 c' b a | <b d'>2 g4 | c'4 a f | bes4 ees <f a> | bes4 bes,2 |
  bes2. | a4 g f | g4 e c | f2 r4 | a4 g f | g4 f ees | d4 ees f | bes,4 d' c' |
  <b d'>2. | c'2. | bes4 a g | d'4 a8 g fis e | d2 r4 | ees4 d c | bes,4 c d | g4 g,2 |
}

dynamics = {
  s2.*8\mf s2.*8\p s2.*4\f s2.\< s2.*3\! s2.*4\p s2.\< s2.*3\f
  s2.*8\p s2.*8\pp s2.*8\mf s2.*4\p s2.\< s2.*3\mf
}

\score {
  \new PianoStaff << \new Staff \right \new Dynamics \dynamics \new Staff \left >>
  \layout {
    \context {
      \Dynamics
      \override VerticalAxisGroup.nonstaff-relatedstaff-spacing.padding = 1.2
    }
  }
}
