amendment "Change"
amends "study.asm"

service reserve
  step base: add 5 MW
end
